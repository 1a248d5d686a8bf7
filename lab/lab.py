"""A replicating topology of real servers, the faults done to it, and the record of both."""

import gzip
import json
import shutil
import time
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any, Literal, Required, Self, TypedDict

import ldap
from ldap import modlist

from hosts import NETWORK, PASSWORD, Host

MAIN = "dc=example,dc=com"
MANAGER = "cn=replication manager,cn=config"

Link = tuple[str, str]
Attributes = dict[str, str | int]


class Server(TypedDict, total=False):
    role: Required[Literal["supplier", "hub", "consumer"]]
    rid: int
    tz: str
    clock_offset_s: float
    config: Attributes
    plugins: list[str]
    ip: str


def add(conn: Any, dn: str, classes: str, **attributes: str | int | list[str]) -> None:
    values = {
        name: [str(item).encode() for item in (value if isinstance(value, list) else [value])]
        for name, value in attributes.items()
    }
    values["objectClass"] = [b"top", *classes.encode().split()]
    conn.add_s(dn, modlist.addModlist(values))


def replace(conn: Any, dn: str, attribute: str, value: object) -> None:
    conn.modify_s(dn, [(ldap.MOD_REPLACE, attribute, str(value).encode())])


def mapping_dn(suffix: str) -> str:
    return "cn=" + suffix.replace("=", "\\3D").replace(",", "\\2C") + ",cn=mapping tree,cn=config"


def agreement_dn(suffix: str, receiver: str) -> str:
    return f"cn=to-{receiver},cn=replica,{mapping_dn(suffix)}"


def members(links: list[Link]) -> list[str]:
    return list(dict.fromkeys(name for link in links for name in link))


class Lab:
    """Each suffix's links are in the order of initialisation. Everything is removed on exit."""

    def __init__(
        self,
        out: Path,
        servers: dict[str, Server],
        agreements: dict[str, list[Link]],
        agreement_attributes: Attributes | None = None,
        first_address: int = 11,
    ) -> None:
        self.out, self.servers, self.agreements = out, servers, agreements
        self.agreement_attributes = agreement_attributes or {}
        self.events: list[dict[str, object]] = []
        self.writes: dict[str, Counter[str]] = defaultdict(Counter)
        self.down: set[str] = set()
        self.hosts = {}
        for index, (name, server) in enumerate(servers.items()):
            server["ip"] = f"{NETWORK}{first_address + index}"
            zone, offset = server.get("tz", "UTC"), server.get("clock_offset_s")
            self.hosts[name] = Host(name, server["ip"], zone, offset)

    def __enter__(self) -> Self:
        try:
            for name in self.servers:
                self._create(name)
            for suffix, links in self.agreements.items():
                self._replicate(suffix, links)
        except BaseException:
            self._remove()
            raise
        self.note("workload starts")
        return self

    def __exit__(self, error: object, *_: object) -> None:
        try:
            if not error:
                self.note("workload ends")
                self._collect()
        finally:
            self._remove()

    def note(self, event: str, **details: object) -> None:
        self.events.append({"true_time": round(time.time(), 3), "event": event, **details})

    def connect(self, name: str) -> Any:
        conn = ldap.initialize(f"ldap://{self.hosts[name].address}:389")
        conn.set_option(ldap.OPT_REFERRALS, 0)
        conn.simple_bind_s("cn=Directory Manager", PASSWORD)
        return conn

    def stop(self, name: str) -> None:
        self.note("server stops", server=name)
        self.down.add(name)
        self.hosts[name].stop()

    def resume(self, name: str) -> None:
        self._start(name)
        self.down.discard(name)
        self.note("server is back", server=name)

    def step_clock(self, name: str, offset: float) -> None:
        self.hosts[name].set_clock(offset)
        self.note("clock steps", server=name, clock_offset_s=offset)

    def set_link(self, suffix: str, sender: str, receiver: str, enabled: bool) -> None:
        state = "on" if enabled else "off"
        replace(self.connect(sender), agreement_dn(suffix, receiver), "nsds5ReplicaEnabled", state)
        event = "agreement enabled" if enabled else "agreement disabled"
        self.note(event, suffix=suffix, sender=sender, receiver=receiver)

    def throttle(self, suffix: str, sender: str, receiver: str, pause_ms: int) -> None:
        """Has the sender pause after every change."""
        conn, dn = self.connect(sender), agreement_dn(suffix, receiver)
        replace(conn, dn, "nsds5ReplicaFlowControlWindow", 1)
        replace(conn, dn, "nsds5ReplicaFlowControlPause", pause_ms)
        self.note("agreement throttled", suffix=suffix, sender=sender, receiver=receiver)

    def initialise(self, suffix: str, sender: str, receiver: str) -> None:
        conn, dn = self.connect(sender), agreement_dn(suffix, receiver)
        replace(conn, dn, "nsds5BeginReplicaRefresh", "start")
        for _ in range(120):
            time.sleep(0.5)
            if not conn.search_s(dn, ldap.SCOPE_BASE, attrlist=["nsds5BeginReplicaRefresh"])[0][1]:
                return self.note("total init done", suffix=suffix, sender=sender, receiver=receiver)
        raise RuntimeError(f"{sender} did not initialise {receiver}")

    def backend(self, suffix: str) -> str:
        return f"db{list(self.agreements).index(suffix)}"

    def _start(self, name: str) -> None:
        self.hosts[name].start()
        for _ in range(120):
            try:
                self.connect(name).unbind_s()
            except ldap.SERVER_DOWN:
                time.sleep(0.25)
            else:
                return
        raise RuntimeError(f"{name} did not start")

    def _create(self, name: str) -> None:
        self.hosts[name].create()
        self._start(name)
        conn, server = self.connect(name), self.servers[name]
        for attribute, value in server.get("config", {}).items():
            replace(conn, "cn=config", attribute, value)
        for plugin in server.get("plugins", []):
            replace(conn, f"cn={plugin},cn=plugins,cn=config", "nsslapd-pluginEnabled", "on")
        add(conn, MANAGER, "person", sn="manager", userPassword=PASSWORD)
        if server.get("plugins"):
            self.hosts[name].stop()
            self._start(name)

    def _add_replica(self, name: str, suffix: str, holds_first_entry: bool) -> None:
        conn, role, backend = self.connect(name), self.servers[name]["role"], self.backend(suffix)
        backend_dn = f"cn={backend},cn=ldbm database,cn=plugins,cn=config"
        add(conn, backend_dn, "extensibleObject nsBackendInstance", **{"nsslapd-suffix": suffix})
        mapping = {"nsslapd-state": "backend", "nsslapd-backend": backend}
        add(conn, mapping_dn(suffix), "extensibleObject nsMappingTree", **mapping)
        if holds_first_entry:
            add(conn, suffix, "extensibleObject")
        add(
            conn,
            f"cn=replica,{mapping_dn(suffix)}",
            "nsds5Replica",
            nsDS5ReplicaRoot=suffix,
            nsDS5ReplicaBindDN=MANAGER,
            nsDS5ReplicaId=self.servers[name].get("rid", 65535),
            nsDS5ReplicaType=3 if role == "supplier" else 2,
            nsDS5Flags=int(role != "consumer"),
            nsds5ReplicaBackoffMin=1,
            nsds5ReplicaBackoffMax=4,
        )

    def _replicate(self, suffix: str, links: list[Link]) -> None:
        filled = {links[0][0]}
        for name in members(links):
            self._add_replica(name, suffix, name in filled)
        for sender, receiver in links:
            add(
                self.connect(sender),
                agreement_dn(suffix, receiver),
                "nsds5ReplicationAgreement",
                nsDS5ReplicaRoot=suffix,
                nsDS5ReplicaHost=self.hosts[receiver].address,
                nsDS5ReplicaPort=389,
                nsDS5ReplicaBindDN=MANAGER,
                nsDS5ReplicaCredentials=PASSWORD,
                nsDS5ReplicaBindMethod="simple",
                **self.agreement_attributes,
            )
            if receiver not in filled:
                self.initialise(suffix, sender, receiver)
                filled.add(receiver)
        time.sleep(6)

    def _count_people(self, name: str, suffix: str) -> int:
        conn = self.connect(name)
        return len(conn.search_s(suffix, ldap.SCOPE_SUBTREE, "(objectClass=person)", ["1.1"]))

    def _collect(self) -> None:
        entries = {
            suffix: {n: self._count_people(n, suffix) for n in members(links) if n not in self.down}
            for suffix, links in self.agreements.items()
        }
        for host in self.hosts.values():
            host.stop()
        for host in self.hosts.values():
            directory = self.out / host.logs.name
            directory.mkdir(parents=True)
            for log in host.logs.glob("access*"):
                if log.suffix == ".rotationinfo":
                    shutil.copyfile(log, directory / log.name)
                else:
                    packed = gzip.compress(log.read_bytes(), mtime=0)
                    (directory / f"{log.name}.gz").write_bytes(packed)
        truth = {
            "servers": self.servers,
            "agreements": self.agreements,
            "client_writes": self.writes,
            "entries_at_end": entries,
            "events": self.events,
        }
        (self.out / "truth.json").write_text(json.dumps(truth, indent=1) + "\n")

    def _remove(self) -> None:
        for host in self.hosts.values():
            host.remove()
