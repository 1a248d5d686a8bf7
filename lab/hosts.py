"""Network namespaces joined by a bridge, and a 389 Directory Server instance in each.

All traffic stays between the namespaces made here.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

NETWORK = "192.0.2."
PASSWORD = "lab-only-password"


def sh(*command: str | Path, check: bool = True, typed: str = "") -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False, input=typed)
    if check and done.returncode:
        raise RuntimeError(f"{command}\n{done.stdout}{done.stderr}")
    return done.stdout


def ip(words: str, check: bool = True) -> str:
    return sh("ip", *words.split(), check=check)


def run(scenario: Callable[[Path], None]) -> None:
    """Calls scenario(OUT) in the lab."""
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} OUT")
    enter()
    scenario(Path(sys.argv[1]))


def enter() -> None:
    """Starts this program again inside the namespace that holds the bridge and the LDAP client."""
    if os.environ.get("IN_LAB"):
        return
    ip("netns add lab")
    try:
        ip("-n lab link set lo up")
        ip("-n lab link add br0 type bridge")
        ip(f"-n lab addr add {NETWORK}200/24 dev br0")
        ip("-n lab link set br0 up")
        command = ["ip", "netns", "exec", "lab", sys.executable, *sys.argv]
        sys.exit(subprocess.call(command, env={**os.environ, "IN_LAB": "1"}))
    finally:
        ip("netns del lab")


def without_systemd(prefix: Path) -> None:
    """The server's tools read their defaults under $PREFIX, so a copy can turn systemd off."""
    defaults = prefix / "share/dirsrv/inf/defaults.inf"
    defaults.parent.mkdir(parents=True)
    stock = Path("/usr/share/dirsrv/inf/defaults.inf").read_text()
    defaults.write_text(re.sub(r"(?m)^with_systemd.*", "with_systemd = 0", stock))


class Host:
    def __init__(self, name: str, address: str, zone: str, clock_offset: float | None) -> None:
        self.name, self.address, self.zone, self.clock_offset = name, address, zone, clock_offset
        self.config = Path(f"/etc/dirsrv/slapd-{name}")
        self.data = Path(f"/var/lib/dirsrv/slapd-{name}")
        self.logs = Path(f"/var/log/dirsrv/slapd-{name}")
        self.binary = os.environ.get("NS_SLAPD", "ns-slapd")
        if self.config.exists():
            raise RuntimeError(f"{self.config} exists, and the lab would remove it")

    def create(self) -> None:
        link = f"v-{self.address.removeprefix(NETWORK)}"
        ip(f"netns add {self.name}")
        ip(f"link add {link} type veth peer name eth0 netns {self.name}")
        ip(f"link set {link} master br0 up")
        for step in ("link set lo up", f"addr add {self.address}/24 dev eth0", "link set eth0 up"):
            ip(f"-n {self.name} {step}")
        self._create_instance()
        self.stop()
        if "NS_SLAPD" in os.environ:
            # Version 3 has no Berkeley DB.
            sh("find", self.data / "db", "-mindepth", "1", "-delete")
            dse = self.config / "dse.ldif"
            dse.write_text(dse.read_text().replace("-implement: bdb", "-implement: mdb"))
        for log in self.logs.glob("access*"):
            log.unlink()

    def _create_instance(self) -> None:
        with tempfile.TemporaryDirectory() as prefix:
            without_systemd(Path(prefix))
            answers = Path(prefix, "instance.inf")
            answers.write_text(
                f"[general]\nfull_machine_name={self.name}.example.com\n"
                "strict_host_checking=False\nsystemd=False\nselinux=False\nstart=False\n"
                f"[slapd]\ninstance_name={self.name}\nport=389\nroot_password={PASSWORD}\n"
                "self_sign_cert=False\n"
            )
            sh(*self._inside(f"PREFIX={prefix}"), "/usr/sbin/dscreate", "from-file", answers)

    def _inside(self, *variables: str) -> list[str]:
        return ["ip", "netns", "exec", self.name, "env", *variables]

    def set_clock(self, offset: float) -> None:
        """Takes effect at once, if the server was started with a clock offset."""
        self.clock_offset = offset
        draft = self.config / "clock.new"
        draft.write_text(f"{offset:+}\n")
        draft.chmod(0o644)
        draft.rename(self.config / "clock")

    def start(self) -> None:
        variables = [f"TZ={self.zone}"]
        if self.clock_offset is not None:
            self.set_clock(self.clock_offset)
            variables += [
                f"LD_PRELOAD={next(Path('/usr/lib').glob('*/faketime/libfaketimeMT.so.1'))}",
                f"FAKETIME_TIMESTAMP_FILE={self.config / 'clock'}",
                "FAKETIME_NO_CACHE=1",
                "DONT_FAKE_MONOTONIC=1",
            ]
        options = ["-D", str(self.config), "-i", f"/run/dirsrv/slapd-{self.name}.pid"]
        # The daemon would hold a pipe open for ever.
        quiet = subprocess.DEVNULL
        command = [*self._inside(*variables), self.binary, *options]
        subprocess.run(command, stdout=quiet, stderr=quiet, check=True)

    def stop(self) -> None:
        for how in (signal.SIGTERM, signal.SIGKILL):
            self.signal(how)
            for _ in range(240):
                if not self._processes():
                    return
                time.sleep(0.25)

    def signal(self, number: int) -> None:
        for pid in self._processes():
            os.kill(pid, number)

    def _processes(self) -> list[int]:
        return [int(pid) for pid in ip(f"netns pids {self.name}", check=False).split()]

    def offline(self, mode: str, *options: str | Path) -> None:
        """Runs db2ldif, ldif2db, db2archive or archive2db on the stopped server."""
        sh(*self._inside(), self.binary, mode, "-D", self.config, *options)

    def lose_entries(self, backend: str, rdn_start: str) -> None:
        """Loads the stopped server from its own export, less some entries."""
        ldif = self.data / "ldif/lab.ldif"
        self.offline("db2ldif", "-n", backend, "-r", "-a", ldif)
        entries = ldif.read_text().split("\n\n")
        ldif.write_text("\n\n".join(entry for entry in entries if f"dn: {rdn_start}" not in entry))
        self.offline("ldif2db", "-n", backend, "-i", ldif)

    def shell(self, command: str, typed: str = "") -> str:
        """Runs a command as root on this host. Its chronyc sets only this server's clock right."""
        with tempfile.TemporaryDirectory() as prefix:
            without_systemd(Path(prefix))
            Path(prefix, "etc").symlink_to("/etc")
            chronyc = Path(prefix, "chronyc")
            chronyc.write_text(f"#!/bin/sh\necho +0 >{self.config}/clock\n")
            chronyc.chmod(0o755)
            variables = [f"PREFIX={prefix}", f"PATH={prefix}:{os.environ['PATH']}"]
            return sh(*self._inside(*variables), "bash", "-c", command, typed=typed)

    def remove(self) -> None:
        self.stop()
        ip(f"netns del {self.name}", check=False)
        others = [Path(parent, f"slapd-{self.name}") for parent in ("/run/lock/dirsrv", "/dev/shm")]
        for directory in (self.config, self.data, self.logs, *others):
            shutil.rmtree(directory, ignore_errors=True)
