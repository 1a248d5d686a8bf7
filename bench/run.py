"""Runs dslag beside its peers on the same logs, checks the answers, and prints the ratios.

The peers need the packages in bench/requirements.txt. Logs are written once and kept.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import history
import questions
from amplify import PERIOD_SECONDS
from logsets import Figures, cascade_figures, sample
from measure import Command, Measured, in_turn, once, size_of
from table import growth, heading, row, share
from workload import ALL_FORMATS, BENCH, Workload, log_set, require

ROOT = BENCH.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
# The kind of logs, two sizes of it, and the options of its reports.
SCALING = {
    # HTML adds the bands, which must fit the limit too.
    "large": ("cascade", (180, 1800), ("--memory-limit", "1G", "--output-format", "json", "html")),
    "fleet": ("fleet", (30, 60), ()),
    "searches": ("searches", (1, 3), ()),
    "gzip": ("gzip", (60, 180), ()),
    "json": ("json", (180, 720), ()),
}
CASES = ["peers", "errors", "history", "week", "parents", "ipa", *SCALING]


def speedup(ours: Measured, lib389: Measured | None) -> str:
    return f"{lib389.seconds / ours.seconds:.0f} times as fast as lib389" if lib389 else ""


def run_grep(work: Workload) -> Measured:
    script = 'printf "%s\\0" "$0"/*/* | LC_ALL=C xargs -0 -n1 -P"$(nproc)" grep -c csn='
    return once(["sh", "-c", f"{script} | cat", work.logs])


def run_duckdb(work: Workload, python: Path) -> Measured:
    measured = once([python, BENCH / "duckdb_report.py", work.logs])
    changes, *_ = json.loads(measured.stdout)
    # It merges the 3% of changes whose CSN occurs in both suffixes.
    require("DuckDB's share of the changes", round(changes / work.figures.changes, 1), 1)
    return measured


def run_lib389(work: Workload, python: Path, *formats: str) -> Measured:
    suffixes = sample("cascade", "truth.json")["agreements"]
    command: Command = [python, BENCH / "lib389_report.py", "--log-dirs", *work.servers]
    options: Command = ["--suffixes", *suffixes, "--output-dir", work.out]
    return once([*command, *options, "--output-format", *formats])


def one_hour(work: Workload, copies: int) -> Measured:
    """Twelve copies from the middle, with both ends in the silence between two copies."""
    count = min(copies, 3600 // PERIOD_SECONDS)
    first_event = sample("cascade", "truth.json")["events"][0]["true_time"]
    start = int(first_event) - 60 + (copies - count) // 2 * PERIOD_SECONDS
    begin, end = (
        datetime.fromtimestamp(seconds, UTC).isoformat()
        for seconds in (start, start + count * PERIOD_SECONDS)
    )
    options = ("--start-time", begin, "--end-time", end)
    return work.report_from_dataset(*options, figures=cascade_figures(count))


def without_origins(work: Workload, copies: int) -> Measured:
    """The lag of every delivery to the hub is then estimated from its CSN."""
    names = ["slapd-hub1", "slapd-consumer1", "slapd-consumer2"]
    arrivals = sample("cascade", "expected.json")["arrivals_by_server"]
    counts = [arrivals[name] * copies for name in names]
    return work.report_of(names, Figures(counts[0], sum(counts)))


def compare(work: Workload, options: argparse.Namespace) -> None:
    work.warm()
    grep, duckdb, one_shot, formats, downstream, ingest, whole, hour = in_turn(
        options.runs,
        partial(run_grep, work),
        partial(run_duckdb, work, options.python),
        work.report_from_logs,
        partial(work.report_from_logs, *ALL_FORMATS),
        partial(without_origins, work, options.copies),
        work.ingest,
        work.report_from_dataset,
        partial(one_hour, work, options.copies),
    )
    heading(f"{work.logs.name}: {size_of(work.logs) / 1e9:.2f} GB, {os.cpu_count()} cores")
    row("grep -c csn=", grep)
    row("DuckDB query", duckdb)
    lib389 = lib389_csv = None
    if options.lib389:
        row("lib389 to JSON", lib389 := run_lib389(work, options.python, "json"))
        row("lib389 to JSON and CSV", lib389_csv := run_lib389(work, options.python, "json", "csv"))
    of_duckdb = partial(share, theirs=duckdb, whose="DuckDB's")
    row("report --log-dirs to JSON", one_shot, of_duckdb(one_shot), speedup(one_shot, lib389))
    row("with CSV, HTML and PNG", formats, of_duckdb(formats), speedup(formats, lib389_csv))
    row("to JSON, without the suppliers' logs", downstream)
    row("report --dataset to JSON", whole, of_duckdb(whole))
    row("the same for one hour", hour, share(hour, whole, "the whole report's"))
    ingest_row(work, ingest, grep)
    questions.compare(work, options.runs)

    # Only logs of this size show a query that cannot keep to a limit. Its time is of no interest.
    work.report_from_dataset("--memory-limit", "100M", "--output-format", "html")
    files = sorted(work.logs.glob("*/access*"))
    speed = once([work.dslag.parent / "examples/parse_speed", *files]).stdout.split()[-1]
    print(f"\nThe parser alone reads {float(speed) / 1e9:.2f} GB/s on one core.")


def ingest_row(work: Workload, ingest: Measured, grep: Measured) -> None:
    stored = size_of(work.dataset)
    size = f"{stored / 1e6:.0f} MB, 1/{size_of(work.logs) / stored:.1f} of the logs"
    row("ingest", ingest, f"{ingest.seconds / grep.seconds:.1f} times grep's time", size)


def with_errors(work: Workload, runs: int) -> None:
    work.warm()
    grep, ingest = in_turn(runs, partial(run_grep, work), work.ingest)
    work.report_from_dataset()
    logs = [path.read_bytes() for path in work.logs.glob("*/errors")]
    [events] = work.rows("SELECT count(DISTINCT server) AS servers FROM events")
    require("the number of servers with events", events["servers"], len(logs))
    heading(f"With {sum(map(len, logs)) / 1e6:.0f} MB of errors logs")
    row("grep -c csn=", grep)
    ingest_row(work, ingest, grep)


def scale(case: str, sets: history.Sets, runs: int) -> None:
    kind, sizes, options = SCALING[case]
    works = [sets(kind, size) for size in sizes]
    small, large = (size_of(work.logs) for work in works)
    title = f"{case}: {small / 1e9:.2f} GB, then {large / small:.1f} times that"
    heading(" ".join((title, *options)))
    smaller: dict[str, Measured] = {}
    for work in works:
        work.warm()
        measures = {
            "report --log-dirs": partial(work.report_from_logs, *options),
            "ingest": partial(work.ingest),
            "report --dataset": partial(work.report_from_dataset, *options),
        }
        for name, measured in zip(measures, in_turn(runs, *measures.values()), strict=True):
            first = smaller.setdefault(name, measured)
            ratio = "" if first is measured else growth(measured, first)
            row(f"{work.logs.name}: {name}", measured, ratio)


def run_case(case: str, scratch: Path, options: argparse.Namespace) -> None:
    def sets(kind: str, size: int) -> Workload:
        return Workload(options.dslag, log_set(options.logs, kind, size), scratch)

    if case == "peers":
        compare(sets("cascade", options.copies), options)
    elif case == "errors":
        with_errors(sets("errors", options.copies), options.runs)
    elif case == "history":
        history.long(sets, options.runs)
    elif case == "week":
        history.week(options.dslag, scratch, options.runs)
    elif case == "ipa":
        history.freeipa(sets, options.runs)
    elif case == "parents":
        history.parents(sets, options.runs)
    else:
        scale(case, sets, options.runs)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help=f"{', '.join(CASES)} or all; by default peers")
    add("--copies", type=int, default=180, help="of the cascade capture, for peers; 180 are 1 GB")
    add("--lib389", action="store_true", help="run lib389 too, which takes minutes")
    add("--runs", type=int, default=3, help="of each command; the median is shown")
    add("--logs", type=Path, default=TARGET / "bench", help="where logs are kept; all need 38 GB")
    add("--dslag", type=Path, help="a release binary, with examples/parse_speed beside it")
    add("--python", type=Path, default=sys.executable, help="the Python that has the peers")
    options = parser.parse_args()
    options.cases = CASES if "all" in options.cases else options.cases or ["peers"]
    for case in set(options.cases) - set(CASES):
        parser.error(f"no case {case!r}: choose from {', '.join(CASES)}, all")
    return options


def main() -> None:
    options = parse_options()
    if not options.dslag:
        build = ["cargo", "build", "--release", "--locked", "--workspace", "--bins", "--examples"]
        subprocess.run(build, cwd=ROOT, check=True)
        options.dslag = TARGET / "release/dslag"
    options.logs.mkdir(parents=True, exist_ok=True)
    for case in options.cases:
        with tempfile.TemporaryDirectory(dir=options.logs) as scratch:
            run_case(case, Path(scratch), options)


if __name__ == "__main__":
    main()
