"""over_ssh.py DSLAG OUT: dslag reads real servers' logs and states through a real sshd.

It must name a frozen consumer after one write, find a ghost replica id and clean it,
and count a conflict entry.
"""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from signal import SIGCONT, SIGSTOP
from typing import Any

from hosts import enter, sh
from lab import MAIN, Lab, Server, add, agreement_dn

FIRST, SECOND, GONE, SUPPLIER, CONSUMER = "ghost1", "ghost2", "ghost3", "idle1", "idle2"
# dslag's grace, and a little more.
GRACE_S = 35


@contextmanager
def sshd(out: Path) -> Iterator[Path]:
    """One daemon, on the lab's own loopback, stands for each host. Gives the client's settings."""
    for key in ("host", "user"):
        sh("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", out / key)
    Path("/run/sshd").mkdir(exist_ok=True)
    settings = [
        "ListenAddress=127.0.0.1",
        f"AuthorizedKeysFile={out}/user.pub",
        "StrictModes=no",
        "PidFile=none",
    ]
    options = [f"-o{setting}" for setting in settings]
    daemon = subprocess.Popen(["/usr/sbin/sshd", "-Df", "/dev/null", "-h", out / "host", *options])
    (out / "known").write_text("127.0.0.1 " + (out / "host.pub").read_text())
    (out / "config").write_text(
        f"HostName 127.0.0.1\nIdentityFile {out}/user\nUserKnownHostsFile {out}/known\n"
    )
    try:
        time.sleep(1)
        yield out / "config"
    finally:
        daemon.terminate()


class Admin:
    """Runs dslag on the servers that are left, into one dataset, as the timer does."""

    def __init__(self, dslag: str, lab: Lab, config: Path) -> None:
        self.dslag, self.lab, self.config = dslag, lab, config
        self.dataset = lab.out / "dataset"

    def check(self) -> str:
        names = [name for name in self.lab.hosts if name != GONE]
        urls = [f"ssh://{name}{self.lab.hosts[name].logs}" for name in names]
        sh(self.dslag, "ingest", "--dataset", self.dataset, "--ssh-config", self.config, *urls)
        line = sh(self.dslag, "check", "--dataset", self.dataset, "--last=1m", check=False)
        print(line.split("|")[0], flush=True)
        return line

    def query(self, sql: str) -> Any:
        return json.loads(sh(self.dslag, "query", "--dataset", self.dataset, "--format=json", sql))


def expect(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {what}")
    print(f"passed: {what}", flush=True)


def ghost(lab: Lab, admin: Admin) -> None:
    """It has no consumer, since CleanAllRUV crashes those of Debian 12."""
    add(lab.connect(GONE), f"cn=last,{MAIN}", "person", sn="Example")
    time.sleep(10)
    admin.check()
    cures = "SELECT commands FROM findings WHERE kind = 'stale_replica_id' AND commands IS NOT NULL"
    expect(not admin.query(cures), "the id of a supplier that was not asked is not cleaned")
    lab.connect(FIRST).delete_s(agreement_dn(MAIN, GONE))
    lab.stop(GONE)
    time.sleep(2 * GRACE_S)
    admin.check()
    [finding] = admin.query(cures)
    print(finding["commands"])
    expect(finding["commands"].count("--replica-id 3") == 1, "the ghost is found")
    lab.hosts[FIRST].shell(finding["commands"])
    time.sleep(2 * GRACE_S)
    admin.check()
    ids = admin.query("SELECT replica_id FROM ruvs")
    expect(sorted(row["replica_id"] for row in ids) == [1, 1, 2, 2], "the command cleans it")


def conflict(lab: Lab, admin: Admin) -> None:
    links = [(FIRST, SECOND), (SECOND, FIRST)]
    for sender, receiver in links:
        lab.set_link(MAIN, sender, receiver, enabled=False)
    for sender, _ in links:
        add(lab.connect(sender), f"cn=twice,{MAIN}", "person", sn=sender)
    for sender, receiver in links:
        lab.set_link(MAIN, sender, receiver, enabled=True)
    time.sleep(10)
    admin.check()
    found = admin.query("SELECT commands FROM findings WHERE message LIKE '% 1 conflict entry'")
    expect(len(found) == 1, "a conflict entry is counted")
    expect("cn=twice" in lab.hosts[FIRST].shell(found[0]["commands"]), "the command lists it")


def frozen(lab: Lab, admin: Admin) -> None:
    add(lab.connect(SUPPLIER), f"cn=first,{MAIN}", "person", sn="Example")
    time.sleep(2 * GRACE_S)
    expect(admin.check().startswith("REPLICATION OK"), "the idle topology is OK")
    lab.hosts[CONSUMER].signal(SIGSTOP)
    add(lab.connect(SUPPLIER), f"cn=one,{MAIN}", "person", sn="Example")
    line = admin.check()
    expect(CONSUMER in line and "REPLICATION OK" not in line, "the consumer is named at once")
    time.sleep(GRACE_S)
    expect(admin.check().startswith("REPLICATION CRITICAL"), "it is critical after the grace")
    lab.hosts[CONSUMER].signal(SIGCONT)
    time.sleep(2 * GRACE_S)
    admin.check()
    expect(not admin.query("SELECT * FROM replicas WHERE state <> 'in_sync'"), "it recovers")


def main() -> None:
    if len(sys.argv) != 3 or Path(sys.argv[2]).exists():
        sys.exit(f"usage: {sys.argv[0]} DSLAG NEW_DIRECTORY")
    enter()
    out = Path(sys.argv[2]).resolve()
    trio: dict[str, Server] = {
        name: {"role": "supplier", "rid": rid} for rid, name in enumerate((FIRST, SECOND, GONE), 1)
    }
    star = [(FIRST, SECOND), (SECOND, FIRST), (FIRST, GONE), (GONE, FIRST)]
    pair: dict[str, Server] = {
        SUPPLIER: {"role": "supplier", "rid": 1},
        CONSUMER: {"role": "consumer"},
    }
    out.mkdir(parents=True)
    with sshd(out) as config:
        with Lab(out / "frozen", pair, {MAIN: [(SUPPLIER, CONSUMER)]}) as lab:
            frozen(lab, Admin(sys.argv[1], lab, config))
        with Lab(out / "ghost", trio, {MAIN: star}) as lab:
            ghost(lab, Admin(sys.argv[1], lab, config))
            conflict(lab, Admin(sys.argv[1], lab, config))


if __name__ == "__main__":
    main()
