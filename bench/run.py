"""Runs dslag beside its peers on the same logs, checks the answers, and prints the ratios.

The peers need the packages in bench/requirements.txt. Logs are written once and kept.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from amplify import PERIOD_SECONDS
from logsets import cascade_figures, sample
from measure import Command, Measured, once, repeated, size_of
from workload import BENCH, Workload, log_set, require

ROOT = BENCH.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
ALL_FORMATS = ("--output-format", "json", "csv", "html", "png")
# The kind of logs, two sizes of it, and the options of its reports.
SCALING = {
    # HTML adds the bands, which must fit the limit too.
    "large": ("cascade", (180, 1800), ("--memory-limit", "1G", "--output-format", "json", "html")),
    "fleet": ("fleet", (30, 60), ()),
    "searches": ("searches", (1, 3), ()),
    "gzip": ("gzip", (60, 180), ()),
    "json": ("json", (180, 720), ()),
}


def heading(title: str) -> None:
    print(f"\n{title}\n\n| Work | Seconds | CPU seconds | Peak MB | Ratio |\n|---|--:|--:|--:|---|")


def row(work: str, measured: Measured, *ratios: str) -> None:
    figures = f"{measured.seconds:.2f} | {measured.cpu_seconds:.2f} | {measured.peak_megabytes:.0f}"
    print(f"| {work} | {figures} | {', '.join(filter(None, ratios))} |", flush=True)


def share(ours: Measured, theirs: Measured, whose: str) -> str:
    return f"{ours.seconds / theirs.seconds:.2f} of {whose} time"


def speedup(ours: Measured, lib389: Measured | None) -> str:
    return f"{lib389.seconds / ours.seconds:.0f} times as fast as lib389" if lib389 else ""


def run_grep(work: Workload) -> Measured:
    script = 'printf "%s\\0" "$0"/*/access* | LC_ALL=C xargs -0 -n1 -P"$(nproc)" grep -c csn='
    return repeated(["sh", "-c", f"{script} | cat", work.logs], work.runs)


def run_duckdb(work: Workload, python: Path) -> Measured:
    measured = repeated([python, BENCH / "duckdb_report.py", work.logs], work.runs)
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


def compare(work: Workload, options: argparse.Namespace) -> None:
    work.warm()
    size = size_of(work.logs)
    heading(f"{work.logs.name}: {size / 1e9:.2f} GB, {os.cpu_count()} cores")
    row("grep -c csn=", grep := run_grep(work))
    row("DuckDB query", duckdb := run_duckdb(work, options.python))
    lib389 = lib389_csv = None
    if options.lib389:
        row("lib389 to JSON", lib389 := run_lib389(work, options.python, "json"))
        row("lib389 to JSON and CSV", lib389_csv := run_lib389(work, options.python, "json", "csv"))

    ours = work.report_from_logs()
    row("report --log-dirs to JSON", ours, share(ours, duckdb, "DuckDB's"), speedup(ours, lib389))
    ours = work.report_from_logs(*ALL_FORMATS)
    row("with CSV, HTML and PNG", ours, share(ours, duckdb, "DuckDB's"), speedup(ours, lib389_csv))
    ours = work.ingest()
    row("ingest", ours, f"{ours.seconds / grep.seconds:.1f} times grep's time")
    whole = work.report_from_dataset()
    row("report --dataset to JSON", whole, share(whole, duckdb, "DuckDB's"))
    ours = one_hour(work, options.copies)
    row("the same for one hour", ours, share(ours, whole, "the whole report's"))
    # Only logs of this size show a query that cannot keep to a limit. Its time is of no interest.
    replace(work, runs=1).report_from_dataset("--memory-limit", "100M", "--output-format", "html")
    ours = work.trace()
    row("trace of one CSN", ours, share(ours, whole, "the whole report's"))

    stored = size_of(work.dataset)
    print(f"\nThe dataset takes {stored / 1e6:.0f} MB, 1/{size / stored:.1f} of the logs.")
    files = sorted(work.logs.glob("*/access*"))
    speed = once([work.dslag.parent / "examples/parse_speed", *files]).stdout.split()[-1]
    print(f"The parser alone reads {float(speed) / 1e9:.2f} GB/s on one core.")


def scale(case: str, scratch: Path, options: argparse.Namespace) -> None:
    kind, sizes, report_options = SCALING[case]
    sets = [log_set(options.logs, kind, size) for size in sizes]
    small, large = (size_of(logs) for logs in sets)
    title = f"{case}: {small / 1e9:.2f} GB, then {large / small:.1f} times that"
    heading(" ".join((title, *report_options)))
    smaller: dict[str, Measured] = {}
    for logs in sets:
        work = Workload(options.dslag, logs, scratch, options.runs)
        work.warm()
        results = {
            "report --log-dirs": work.report_from_logs(*report_options),
            "ingest": work.ingest(),
            "report --dataset": work.report_from_dataset(*report_options),
        }
        for name, measured in results.items():
            first = smaller.setdefault(name, measured)
            growth = f"{measured.seconds / first.seconds:.1f} times the time"
            row(f"{logs.name}: {name}", measured, "" if first is measured else growth)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help=f"peers (the default), {', '.join(SCALING)}, all")
    add("--copies", type=int, default=180, help="of the cascade capture, for peers; 180 are 1 GB")
    add("--lib389", action="store_true", help="run lib389 too, which takes minutes")
    add("--runs", type=int, default=3, help="of each command; the median is shown")
    add("--logs", type=Path, default=TARGET / "bench", help="where logs are kept; all need 18 GB")
    add("--dslag", type=Path, help="a release binary, with examples/parse_speed beside it")
    add("--python", type=Path, default=sys.executable, help="the Python that has the peers")
    options = parser.parse_args()
    known = ["peers", *SCALING]
    options.cases = known if "all" in options.cases else options.cases or ["peers"]
    for case in set(options.cases) - set(known):
        parser.error(f"no case {case!r}: choose from {', '.join(known)}, all")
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
            if case == "peers":
                logs = log_set(options.logs, "cascade", options.copies)
                compare(Workload(options.dslag, logs, Path(scratch), options.runs), options)
            else:
                scale(case, Path(scratch), options)


if __name__ == "__main__":
    main()
