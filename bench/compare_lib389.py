"""Checks that dslag's summary, chart JSON and CSV hold all that lib389's do, for each filter.

It uses the two samples on which lib389 is right. Run it with a Python that has lib389 3.3.1:

    python bench/compare_lib389.py target/release/dslag
"""

import argparse
import csv
import gzip
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from lib389.repltools import ReplicationLogAnalyzer

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
SUFFIX = "dc=example,dc=com"
KEEP_ALIVE = re.compile(rb"(cn=repl keep alive \d+),dc=example,dc=com")
NAME = "replication_analysis"

# lib389 cuts each time to microseconds before it subtracts.
TOLERANCE = 2e-6

# dslag's arguments, and the same for lib389's analyzer.
CASES: list[tuple[list[str], dict[str, Any]]] = [
    ([], {}),
    (["--only-fully-replicated"], {"only_fully_replicated": True}),
    (["--only-not-replicated"], {"only_not_replicated": True}),
    (["--lag-time-lowest", "11.7"], {"lag_time_lowest": 11.7}),
    (["--etime-lowest", "0.002"], {"etime_lowest": 0.002}),
    (["--utc-offset", "-0530"], {"utc_offset": "-0530"}),
    (["--anonymous"], {"anonymous": True}),
    (
        ["--start-time", "1970-01-01 00:00:00", "--end-time", "9999-12-31 23:59:59"],
        {"time_range": {"start": datetime(1970, 1, 1), "end": datetime(9999, 12, 31)}},
    ),
]


def unpack(capture: str, target: Path) -> list[str]:
    """lib389 reads no gzip.

    Keep-alives are moved out of the suffix. They are delivered repeatedly and their origin does
    not log them, and in both cases dslag differs on purpose.
    """
    for packed in (SAMPLES / capture).glob("*/*.gz"):
        plain = target / packed.parent.name / packed.stem
        plain.parent.mkdir(parents=True, exist_ok=True)
        log = gzip.decompress(packed.read_bytes())
        plain.write_bytes(KEEP_ALIVE.sub(rb"\1,o=elsewhere", log))
    return sorted(str(directory) for directory in target.iterdir())


def same_text(theirs: str, ours: str) -> bool:
    """Allows a lag in milliseconds to round the other way, in a cell or in a tooltip."""
    if theirs == ours:
        return True
    if "<br>" in theirs:
        lines = theirs.split("<br>"), ours.split("<br>")
        return len(lines[0]) == len(lines[1]) and all(map(same_text, *lines))
    (label, _, left), (our_label, _, right) = theirs.rpartition(" "), ours.rpartition(" ")
    try:
        step = abs(float(left.removesuffix("s")) - float(right.removesuffix("s")))
    except ValueError:
        return False
    in_milliseconds = left.removesuffix("s")[-4:-3] == right.removesuffix("s")[-4:-3] == "."
    return label == our_label and in_milliseconds and step < 0.0011


def differences(theirs: Any, ours: Any, path: str, ignored: set[str]) -> Iterator[str]:
    """Ours may have more keys."""
    if type(theirs) is not type(ours):
        yield f"{path}: {theirs!r} is {ours!r}"
    elif isinstance(theirs, dict):
        for key in theirs.keys() - ignored:
            yield from differences(theirs[key], ours.get(key, ...), f"{path}/{key}", ignored)
    elif isinstance(theirs, list) and len(theirs) != len(ours):
        yield f"{path}: {len(theirs)} items are {len(ours)}"
    elif isinstance(theirs, list):
        for index, item in enumerate(theirs):
            yield from differences(item, ours[index], f"{path}/{index}", ignored)
    elif isinstance(theirs, float):
        if abs(theirs - ours) > TOLERANCE:
            yield f"{path}: {theirs} is {ours}"
    elif not (same_text(theirs, ours) if isinstance(theirs, str) else theirs == ours):
        yield f"{path}: {theirs!r} is {ours!r}"


def read_report(directory: Path) -> dict[str, Any]:
    with (directory / f"{NAME}.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    blank = rows.index([])
    return {
        "summary": json.loads((directory / f"{NAME}_summary.json").read_text()),
        "charts": json.loads((directory / f"{NAME}.json").read_text()),
        "headers": [rows[0], *rows[blank : blank + 3]],
        "arrivals": sorted(rows[1:blank], key=lambda row: row[1:3]),
        "hops": sorted(rows[blank + 3 :], key=lambda row: row[:3]),
    }


def compare(
    dslag: str, logs: list[str], arguments: list[str], options: dict[str, Any]
) -> list[str]:
    with tempfile.TemporaryDirectory() as theirs, tempfile.TemporaryDirectory() as ours:
        analyzer = ReplicationLogAnalyzer(
            logs, [SUFFIX], sampling_mode="none", analysis_precision="full", **options
        )
        analyzer.parse_logs()
        command = [
            dslag,
            "lag-report",
            "--log-dirs",
            *logs,
            "--suffixes",
            SUFFIX,
            "--precision",
            "full",
        ]
        command += ["--output-dir", ours, "--output-format", "json", "csv", *arguments]
        run = subprocess.run(command, check=bool(analyzer.csns), capture_output=True)
        if not analyzer.csns:
            return [] if run.returncode == 1 else ["lib389 finds no change"]
        analyzer.generate_report(theirs, ["json", "csv"])
        reports = read_report(Path(theirs)), read_report(Path(ours))

    # docs/from-dsconf.md gives the reasons.
    ignored = {"color"}
    if "skew" in Path(logs[0]).parts:
        ignored |= {"originServer", "isOrigin"}
    if options.get("anonymous"):
        ignored |= {
            "configured_log_dirs",
            "processed_log_dirs",
            "configuredLogDirs",
            "processedLogDirs",
        }
    return list(differences(*reports, "", ignored))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dslag", help="the binary")
    dslag = parser.parse_args().dslag
    failed = False
    for capture in ("skew", "fractional"):
        with tempfile.TemporaryDirectory() as directory:
            logs = unpack(capture, Path(directory, capture))
            for arguments, options in CASES:
                found = compare(dslag, logs, arguments, options)
                print(capture, *arguments, f": {len(found)} differences")
                print(*(f"    {line}\n" for line in found[:5]), sep="", end="")
                failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
