"""expected.py CAPTURE: prints the expected.json of text logs with no internal operations.

A slow, simple reader that shares nothing with dslag. It takes the suffixes, the addresses, the
replica ids and the true clocks from truth.json, where dslag has to infer them.
"""

import gzip
import json
import re
import statistics
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

LINE = re.compile(r"\[(\S+)\.(\d{9}) ([+-])(\d\d)(\d+)\] conn=(\d+) (?:op=(-?\d+) )?(.*)")
WRITE = re.compile(r'(?:ADD|MOD|DEL|MODRDN) dn="([^"]*)"')
RESULT = re.compile(r"RESULT err=(\d+) (?:.* csn=([0-9a-f]{20}))?")
OPENING = re.compile(r"connection from (\S+) to")


@dataclass(frozen=True)
class Arrival:
    failed: bool
    nanoseconds: int
    sender: str | None


def lines(directory: Path) -> Iterator[str]:
    for path in [*sorted(directory.glob("access.*-*.gz")), directory / "access.gz"]:
        yield from gzip.decompress(path.read_bytes()).decode().split("\n")


def instant(second: str, fraction: str, sign: str, hours: str, rest: str) -> int:
    local = datetime.strptime(second, "%d/%b/%Y:%H:%M:%S").replace(tzinfo=UTC)
    offset = int(hours) * 3600 + int(rest) * (60 if len(rest) == 2 else 1)
    return (int(local.timestamp()) - int(f"{sign}{offset}")) * 10**9 + int(fraction)


class Capture:
    def __init__(self, directory: Path) -> None:
        self.truth = json.loads((directory / "truth.json").read_text())
        self.servers = {f"slapd-{name}": server for name, server in self.truth["servers"].items()}
        self.changes: dict[tuple[str, str], dict[str, Arrival]] = defaultdict(dict)
        self.results: Counter[str] = Counter()
        self.log_ends: dict[str, int] = {}
        for name in sorted(self.servers):
            self.read(name, directory / name)

    def read(self, name: str, directory: Path) -> None:
        owners = {server["ip"]: owner for owner, server in self.servers.items()}
        senders: dict[str, str | None] = {}
        dns: dict[tuple[str, str], str] = {}
        for line in filter(None, map(LINE.match, lines(directory))):
            *stamp, conn, op, rest = line.groups()
            self.log_ends[name] = instant(*stamp)
            if write := WRITE.match(rest):
                dns[conn, op] = write[1].lower()
            elif not op and (opening := OPENING.search(rest)):
                senders[conn] = owners.get(opening[1])
            elif op and (result := RESULT.match(rest)):
                self.results[name] += 1
                arrival = Arrival(result[1] != "0", self.log_ends[name], senders.get(conn))
                if result[2] and (arrival.sender or not arrival.failed):
                    self.record(name, dns[conn, op], result[2], arrival)

    def record(self, name: str, dn: str, csn: str, arrival: Arrival) -> None:
        is_echo = arrival.sender and self.servers[name].get("rid") == int(csn[12:16], 16)
        suffix = next(suffix for suffix in self.truth["agreements"] if dn.endswith(suffix))
        if not is_echo:
            arrivals = self.changes[suffix, csn]
            rivals = [arrivals.get(name, arrival), arrival]
            arrivals[name] = min(rivals, key=lambda rival: (rival.failed, rival.nanoseconds))

    def true_time(self, name: str, logged: int) -> int:
        """Right for clocks that step forward."""
        offset = self.servers[name].get("clock_offset_s", 0)
        for event in self.truth["events"]:
            is_step = event["event"] == "clock steps" and f"slapd-{event['server']}" == name
            if (
                is_step
                and logged / 1e9 > event["true_time"] + (offset + event["clock_offset_s"]) / 2
            ):
                offset = event["clock_offset_s"]
        return logged - round(float(offset) * 1e9)


def seconds(nanoseconds: float) -> float:
    return round(nanoseconds / 1e9, 9)


def figures(capture: Capture) -> dict[str, Any]:
    lags, true_lags, hops = [], [], []
    links: dict[str, list[int]] = defaultdict(list)
    by_server, by_suffix, received = Counter[str](), Counter[str](), Counter[str]()
    for (suffix, _), arrivals in capture.changes.items():
        times = sorted(arrival.nanoseconds for arrival in arrivals.values())
        lags.append(times[-1] - times[0])
        hops += [later - earlier for earlier, later in pairwise(times)]
        true_times = [capture.true_time(name, at.nanoseconds) for name, at in arrivals.items()]
        true_lags.append(max(true_times) - min(true_times))
        by_suffix[suffix] += len(arrivals)
        for name, arrival in arrivals.items():
            by_server[name] += 1
            received[name] += arrival.sender is not None
            if arrival.sender in arrivals:
                lag = arrival.nanoseconds - arrivals[arrival.sender].nanoseconds
                links[f"{arrival.sender} -> {name}"].append(lag)
    return {
        "analyzed_logs": len(lags),
        "total_updates": by_server.total(),
        "total_hops": len(hops),
        "minimum_lag": seconds(min(lags)),
        "maximum_lag": seconds(max(lags)),
        "average_lag": seconds(statistics.fmean(lags)),
        "minimum_hop_lag": seconds(min(hops)),
        "maximum_hop_lag": seconds(max(hops)),
        "average_hop_lag": seconds(statistics.fmean(hops)),
        "arrivals_by_server": dict(sorted(by_server.items())),
        "updates_by_suffix": dict(sorted(by_suffix.items())),
        "received_by_server": dict(sorted((+received).items())),
        "missing_by_server": missing(capture),
        "average_lag_with_true_clocks": seconds(statistics.fmean(true_lags)),
        "external_results_by_server": dict(capture.results),
        "links": {
            link: {
                "changes": len(values),
                "minimum": seconds(min(values)),
                "median": seconds(statistics.median(values)),
                "maximum": seconds(max(values)),
            }
            for link, values in sorted(links.items())
        },
    }


def missing(capture: Capture) -> dict[str, int]:
    """Changes later than the last of their replica id that a server got, if it logs on for 30 s."""
    counts = Counter[str]()
    for suffix, links in capture.truth["agreements"].items():
        changes = {csn: at for (its, csn), at in capture.changes.items() if its == suffix}
        for name in {f"slapd-{name}" for link in links for name in link}:
            newest = {csn[12:16]: csn for csn in sorted(changes) if name in changes[csn]}
            for csn, arrivals in changes.items():
                first = min(arrival.nanoseconds for arrival in arrivals.values())
                is_covered = capture.log_ends[name] >= first + 30 * 10**9
                is_own = capture.servers[name].get("rid") == int(csn[12:16], 16)
                is_behind = csn > newest.get(csn[12:16], csn)
                counts[name] += is_covered and is_behind and not is_own
    return dict(sorted((+counts).items()))


if __name__ == "__main__":
    print(json.dumps(figures(Capture(Path(sys.argv[1]))), indent=1))
