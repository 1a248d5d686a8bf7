"""Three servers that know all that their clients wrote, and the ways to break them."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import ldap

from hosts import PASSWORD
from lab import MAIN, MANAGER, Attributes, Lab, Server, add, agreement_dn, replace

Entries = dict[str, dict[str, list[bytes]]]
BACKEND = "cn=db0,cn=ldbm database,cn=plugins,cn=config"


@dataclass
class Breakage:
    apply: Callable[["Fleet"], None]
    # The third server is a supplier beyond the second, and not a consumer of the first.
    is_chain: bool = False
    config: Attributes = field(default_factory=dict)


class Fleet(Lab):
    def __init__(self, out: Path, number: int, breakage: Breakage) -> None:
        self.first, self.second, self.third = (f"cure{number}{letter}" for letter in "abc")
        config: Attributes = {"nsslapd-accesslog-logbuffering": "off", **breakage.config}
        servers: dict[str, Server] = {
            self.first: {"role": "supplier", "rid": 1, "config": config},
            self.second: {"role": "supplier", "rid": 2, "config": config},
            self.third: {"role": "consumer", "config": config},
        }
        links = [(self.first, self.second), (self.second, self.first)]
        if breakage.is_chain:
            servers[self.first]["clock_offset_s"] = 0.0
            servers[self.third] = {"role": "supplier", "rid": 3, "config": config}
            links += [(self.second, self.third), (self.third, self.second)]
        else:
            links += [(self.first, self.third)]
        super().__init__(out, servers, {MAIN: links}, first_address=11 + 3 * number)
        self.written: list[tuple[str, str]] = []

    def write(self, times: int) -> None:
        """On each supplier that runs, adds an entry and then a value to it."""
        suppliers = [n for n, own in self.servers.items() if "rid" in own and n not in self.down]
        for name in suppliers * times:
            conn, stem = self.connect(name), f"{name}-{len(self.written):03}"
            dn = f"cn={stem},{MAIN}"
            add(conn, dn, "person", sn="Example", description=f"{stem}-added")
            conn.modify_s(dn, [(ldap.MOD_ADD, "description", f"{stem}-modified".encode())])
            self.written += [(dn, f"{stem}-added"), (dn, f"{stem}-modified")]
            time.sleep(1)

    def probe(self, seconds: int) -> None:
        """As a monitor does, so that each log goes on."""
        for _ in range(seconds // 5):
            time.sleep(5)
            for name in self.servers:
                self.connect(name).unbind_s()

    def entries(self, name: str) -> Entries:
        try:
            found = self.connect(name).search_s(MAIN, ldap.SCOPE_SUBTREE)
        except (ldap.NO_SUCH_OBJECT, ldap.REFERRAL):
            return {}
        return {dn: {key.lower(): sorted(own[key]) for key in own} for dn, own in found}

    def converges(self) -> bool:
        for _ in range(20):
            first, *others = map(self.entries, self.servers)
            if all(other == first for other in others):
                return True
            time.sleep(2)
        return False

    def gone(self) -> list[tuple[str, str]]:
        entries = self.entries(self.first)
        return [
            (dn, value)
            for dn, value in self.written
            if value.encode() not in entries.get(dn, {}).get("description", [])
        ]

    def while_down(self, name: str, mode: str, *options: str | Path) -> None:
        self.stop(name)
        self.hosts[name].offline(mode, *options)
        self.resume(name)


def restored_supplier(fleet: Fleet) -> None:
    """It takes writes before the other reconnects, so that each has changes of one replica id."""
    backup = fleet.hosts[fleet.second].data / "bak/old"
    fleet.while_down(fleet.second, "db2archive", "-a", backup)
    fleet.write(4)
    time.sleep(8)
    fleet.set_link(MAIN, fleet.first, fleet.second, enabled=False)
    fleet.while_down(fleet.second, "archive2db", "-a", backup)
    fleet.write(1)
    fleet.set_link(MAIN, fleet.first, fleet.second, enabled=True)
    fleet.write(3)


def offline_import(fleet: Fleet) -> None:
    ldif = fleet.hosts[fleet.second].data / "ldif/stale.txt"
    fleet.while_down(fleet.second, "db2ldif", "-n", "db0", "-a", ldif)
    fleet.write(4)
    time.sleep(8)
    fleet.while_down(fleet.second, "ldif2db", "-n", "db0", "-i", ldif)
    fleet.write(3)


def purged_changelog(fleet: Fleet) -> None:
    """Trimming spares what a receiver is known to need, so the consumer goes back to an export."""
    conn, ldif = fleet.connect(fleet.first), fleet.hosts[fleet.third].data / "ldif/old.txt"
    replace(conn, f"cn=changelog,{BACKEND}", "nsslapd-changelogmaxage", "10s")
    replace(conn, f"cn=changelog,{BACKEND}", "nsslapd-changelogtrim-interval", 5)
    fleet.while_down(fleet.third, "db2ldif", "-n", "db0", "-r", "-a", ldif)
    fleet.write(20)
    fleet.while_down(fleet.third, "ldif2db", "-n", "db0", "-i", ldif)
    fleet.write(3)


def time_skew(fleet: Fleet) -> None:
    fleet.stop(fleet.first)
    fleet.step_clock(fleet.first, 2 * 86_400)
    fleet.resume(fleet.first)
    fleet.write(4)


def read_only(fleet: Fleet) -> None:
    replace(fleet.connect(fleet.third), BACKEND, "nsslapd-readonly", "on")
    fleet.write(4)


def lockout(fleet: Fleet) -> None:
    user = f"cn=forgetful,{MAIN}"
    add(fleet.connect(fleet.first), user, "person", sn="Example", userPassword=PASSWORD)
    for _ in range(8):
        with contextlib.suppress(ldap.INVALID_CREDENTIALS, ldap.CONSTRAINT_VIOLATION):
            fleet.connect(fleet.first).simple_bind_s(user, "wrong")
    fleet.write(4)


def deleted_bind_entry(fleet: Fleet) -> None:
    """It shows only once the sender has to bind again."""
    fleet.connect(fleet.third).delete_s(MANAGER)
    fleet.stop(fleet.third)
    fleet.resume(fleet.third)
    fleet.write(4)


def wrong_password(fleet: Fleet) -> None:
    dn = agreement_dn(MAIN, fleet.third)
    replace(fleet.connect(fleet.first), dn, "nsDS5ReplicaCredentials", "wrong")
    fleet.write(4)


BREAKAGES = {
    "restored-supplier": Breakage(restored_supplier),
    "offline-import": Breakage(offline_import),
    "purged-changelog": Breakage(purged_changelog),
    "time-skew": Breakage(time_skew, is_chain=True),
    "read-only": Breakage(read_only),
    "lockout": Breakage(lockout, config={"passwordLockout": "on", "passwordMaxFailure": 100}),
    "deleted-bind-entry": Breakage(deleted_bind_entry),
    "wrong-password": Breakage(wrong_password),
}
