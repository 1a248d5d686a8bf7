"""A modelled hour of a healthy FreeIPA fleet: twelve servers in a ring with three chords.

Each server records a login every ten seconds, which is never sent, and a change every two minutes.
Either wakes all its agreements, so most sessions are empty.
"""

import heapq
import random
from dataclasses import dataclass, field
from datetime import UTC, datetime

from amplify import TEXT_STAMP, Log

SERVERS, HOUR = 12, 3600
LOGINS, CHANGES = 360, 30
START = int(datetime(2026, 3, 2, tzinfo=UTC).timestamp())
USERS = "cn=users,cn=accounts,dc=example,dc=com"
SESSION = 'EXT oid="2.16.840.1.113730.3.5.%d" name="replication-multisupplier-extop"'
PAIRS = [(n, (n + 1) % SERVERS) for n in range(SERVERS)] + [(n, n + 6) for n in (0, 2, 4)]
LINKS = PAIRS + [(b, a) for a, b in PAIRS]


@dataclass
class Connection:
    """Times are seconds after the start."""

    lines: list[tuple[float, str]] = field(default_factory=list)
    op: int = 0

    def ask(self, time: float, request: str, tag: int, more: str = "", took: float = 1e-3) -> float:
        times = f"wtime=0.000100000 optime={took - 1e-4:.9f} etime={took:.9f}"
        self.lines.append((time, f"op={self.op} {request}"))
        result = f"op={self.op} RESULT err=0 tag={tag} nentries=0 {times}{more}"
        self.lines.append((time + took, result))
        self.op += 1
        return time + took + 2e-4

    def close(self, time: float) -> None:
        self.lines.append((time, f"op={self.op} UNBIND"))
        self.lines.append((time + 1e-4, f"op={self.op} fd=64 closed error - U1"))


class Fleet:
    def __init__(self) -> None:
        self.dice = random.Random(0)
        self.connections: list[list[Connection]] = [[] for _ in range(SERVERS)]
        self.links = {
            link: self.open(link[1], 0, f"192.0.2.{11 + link[0]}", "cn=replication manager")
            for link in LINKS
        }

    def open(self, server: int, time: float, peer: str, who: str) -> Connection:
        opened = f"fd=64 slot=64 connection from {peer} to 192.0.2.{11 + server}"
        connection = Connection([(time, opened)])
        connection.ask(time + 1e-3, f'BIND dn="{who}" method=128 version=3', 97, f' dn="{who}"')
        self.connections[server].append(connection)
        return connection

    def write(self, origin: int, time: float, *, is_login: bool) -> None:
        is_add = not is_login and self.dice.random() < 0.2
        user = self.dice.randrange(10**9 if is_add else 90)
        request, tag = ("ADD", 105) if is_add else ("MOD", 103)
        request += f' dn="uid={"user" if is_add else "staff"}{user},{USERS}"'
        csn = f" csn={START + int(time):08x}{int(time % 1 * 16):04x}{4 + origin:04x}0000"
        client = self.open(origin, time, "198.51.100.7", "cn=directory manager")
        time = client.ask(time + 3e-3, request, tag, csn)
        client.close(time)

        reached, senders = {origin}, [(time, origin)]
        while senders:
            time, sender = heapq.heappop(senders)
            for receiver in (b for a, b in LINKS if a == sender):
                link = self.links[sender, receiver]
                now = link.ask(time + 0.01, SESSION % 12, 120)
                if not is_login and receiver not in reached:
                    now = link.ask(now, request, tag, csn, self.dice.uniform(0.002, 0.009))
                    reached.add(receiver)
                    heapq.heappush(senders, (now, receiver))
                link.ask(now, SESSION % 5, 120)

    def log(self, server: int) -> Log:
        def stamp(time: float) -> str:
            second = datetime.fromtimestamp(START + int(time), UTC).strftime(TEXT_STAMP)
            return f"[{second}.{int(time % 1 * 1e9):09} +0000]"

        numbered = enumerate(self.connections[server], 1)
        lines = sorted((time, number, text) for number, own in numbered for time, text in own.lines)
        body = "".join(f"{stamp(time)} conn={number} {text}\n" for time, number, text in lines)
        name = f"ipa{server:02}"
        header = f"\t389-Directory/2.4.5\n\t{name}.example.com:389 (/etc/dirsrv/slapd-{name})\n\n"
        connections = len(self.connections[server])
        return Log(f"slapd-{name}", header.encode(), body.encode(), HOUR, connections)


def an_hour() -> list[Log]:
    """Writes are half a second apart or more, so that no two sessions meet."""
    fleet = Fleet()
    kinds = [(server, n < LOGINS) for server in range(SERVERS) for n in range(LOGINS + CHANGES)]
    fleet.dice.shuffle(kinds)
    moments = sorted(fleet.dice.sample(range(2, 2 * (HOUR - 45)), len(kinds)))
    for moment, (server, is_login) in zip(moments, kinds, strict=True):
        fleet.write(server, moment / 2 + fleet.dice.uniform(0, 0.3), is_login=is_login)
    for link in fleet.links.values():
        link.close(HOUR - 1)
    return [fleet.log(server) for server in range(SERVERS)]
