"""The sets of logs that the benchmark reads, each with the figures that a right report has.

python3 bench/logsets.py KIND SIZE OUT writes one.
"""

import argparse
import gzip
import json
import random
import re
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import ipa
from amplify import TEXT_STAMP, Log, amplify, read_capture, text_time
from variants import errors_log, never_cured, under_parents

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
FLEET_COPIES = 24
# With this many after each line, searches are over 99% of the operations.
SEARCHES_PER_LINE = 34


@dataclass(frozen=True)
class Figures:
    changes: int
    arrivals: int | None = None
    average_lag: float | None = None
    # The low digits of every stamp are drawn anew.
    tolerance: float = 1e-4


def sample(capture: str, file: str) -> Any:
    return json.loads((SAMPLES / capture / file).read_text())


def cascade_figures(copies: int) -> Figures:
    one = sample("cascade", "expected.json")
    return Figures(one["analyzed_logs"] * copies, one["total_updates"] * copies, one["average_lag"])


def in_parallel(work: Callable[[Any], None], items: list[Any]) -> None:
    with ProcessPoolExecutor() as pool:
        list(pool.map(work, items))


def cascade(out: Path, copies: int, edit: Callable[[Log], Log] | None = None) -> Figures:
    logs = [edit(log) if edit else log for log in read_capture(SAMPLES / "cascade")]
    in_parallel(partial(amplify, out=out, copies=copies), logs)
    return cascade_figures(copies)


def with_errors(out: Path, copies: int) -> Figures:
    figures = cascade(out, copies)
    for log in read_capture(SAMPLES / "cascade"):
        with (out / log.name / "errors").open("wb") as file:
            file.writelines(errors_log(log, copies))
    return figures


def compress(path: Path) -> None:
    with path.open("rb") as plain, gzip.open(f"{path}.gz", "wb", compresslevel=6) as packed:
        shutil.copyfileobj(plain, packed)
    path.unlink()


def gzipped(out: Path, copies: int) -> Figures:
    figures = cascade(out, copies)
    in_parallel(compress, list(out.glob("*/access*")))
    return figures


def json_logs(out: Path, copies: int) -> Figures:
    in_parallel(partial(amplify, out=out, copies=copies), read_capture(SAMPLES / "v3"))
    return Figures(sample("v3", "expected.json")["analyzed_logs"] * copies)


def add_searches(copies: Iterator[bytes]) -> Iterator[bytes]:
    """One long-lived connection searches between every two lines."""
    search = (
        b'%s conn=9999 op=%d SRCH base="dc=example,dc=com" scope=2 filter="(cn=user%d)" '
        b'attrs="cn sn"\n%s conn=9999 op=%d RESULT err=0 tag=101 nentries=0 wtime=0.0000%05d '
        b"optime=0.000%06d etime=0.000%06d\n"
    )
    dice, op = random.Random(0), 0
    for copy in copies:
        for line in copy.splitlines(keepends=True):
            stamp, lines = line[: line.index(b"]") + 1], [line]
            for _ in range(SEARCHES_PER_LINE):
                op += 1
                user, wait, work = dice.getrandbits(29), dice.getrandbits(16), dice.getrandbits(19)
                lines.append(search % (stamp, op, user, stamp, op, wait, work, wait + work))
            yield b"".join(lines)


def searches(out: Path, copies: int) -> Figures:
    work = partial(amplify, out=out, copies=copies, edit=add_searches)
    in_parallel(work, read_capture(SAMPLES / "cascade"))
    return cascade_figures(copies)


def clone(log: Log, name: str, addresses: dict[str, str], delay_ns: int) -> Log:
    """Another server that did what this one did, a little later."""

    def later(stamp: re.Match[bytes]) -> bytes:
        carry, nanoseconds = divmod(int(stamp[2]) + delay_ns, 10**9)
        second = stamp[1]
        if carry:
            second = (text_time(second) + timedelta(seconds=carry)).strftime(TEXT_STAMP).encode()
        return b"[%s.%09d" % (second, nanoseconds)

    def moved(address: re.Match[bytes]) -> bytes:
        return addresses.get(address[0].decode(), address[0].decode()).encode()

    body = re.sub(rb"(?m)^\[([^.\]]+)\.(\d{9})", later, log.body)
    header = log.header.replace(log.name.removeprefix("slapd-").encode(), name.encode())
    return Log(f"slapd-{name}", header, re.sub(rb"192\.0\.2\.\d+", moved, body))


def fleet(out: Path, servers: int, copies: int = FLEET_COPIES) -> Figures:
    """Two suppliers, and a hub for every ten servers. Every thirteenth consumer stalls."""
    logs = {log.name.removeprefix("slapd-"): log for log in read_capture(SAMPLES / "cascade")}
    ip = {name: server["ip"] for name, server in sample("cascade", "truth.json")["servers"].items()}
    dice = random.Random(0)
    members = [logs["supplier1"], logs["supplier2"]]
    models = ["supplier1", "supplier2"]
    hubs = []
    for number in range(1, max(1, servers // 10) + 1):
        address, delay = f"192.0.2.{20 + number}", dice.randrange(50_000_000)
        members.append(clone(logs["hub1"], f"hub{number}", {ip["hub1"]: address}, delay))
        models.append("hub1")
        hubs.append((address, delay))
    for number in range(1, servers - len(members) + 1):
        model = "consumer2" if number % 13 == 2 else "consumer1"
        hub, delay = hubs[number % len(hubs)]
        addresses = {ip["hub1"]: hub, ip[model]: f"198.51.100.{number}"}
        delay += dice.randrange(50_000_000)
        members.append(clone(logs[model], f"consumer{number}", addresses, delay))
        models.append(model)
    in_parallel(partial(amplify, out=out, copies=copies), members)
    one = sample("cascade", "expected.json")
    arrivals = sum(one["arrivals_by_server"][f"slapd-{model}"] for model in models)
    return Figures(one["analyzed_logs"] * copies, arrivals * copies, one["average_lag"], 0.1)


def ipa_fleet(out: Path, hours: int) -> Figures:
    in_parallel(partial(amplify, out=out, copies=hours), ipa.an_hour())
    logins, changes = (hours * ipa.SERVERS * each for each in (ipa.LOGINS, ipa.CHANGES))
    return Figures(logins + changes, logins + changes * ipa.SERVERS)


# The size of a fleet is its number of servers; of FreeIPA, its hours; of the others, their copies.
KINDS: dict[str, Callable[[Path, int], Figures]] = {
    "cascade": cascade,
    "errors": with_errors,
    "uncured": partial(cascade, edit=never_cured),
    "one-parent": partial(cascade, edit=partial(under_parents, many=False)),
    "many-parents": partial(cascade, edit=partial(under_parents, many=True)),
    "gzip": gzipped,
    "json": json_logs,
    "searches": searches,
    "fleet": fleet,
    "ipa": ipa_fleet,
    "short-fleet": partial(fleet, copies=1),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("size", type=int, help="copies of the capture, or servers of a fleet")
    parser.add_argument("out", type=Path, help="a directory that does not exist yet")
    options = parser.parse_args()
    options.out.mkdir(parents=True)
    figures = KINDS[options.kind](options.out, options.size)
    # Written last: a set that has it is complete.
    (options.out / "figures.json").write_text(json.dumps(asdict(figures)))


if __name__ == "__main__":
    main()
