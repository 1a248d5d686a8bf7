"""What a monitor's check costs as the history grows: in length, in ingests and in parents."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from amplify import PERIOD_SECONDS, Log, read_capture, repeat, text_time
from logsets import SAMPLES, cascade_figures
from measure import Measured, in_turn, size_of
from table import growth, heading, row
from variants import quiet
from workload import Workload

Sets = Callable[[str, int], Workload]

# So many copies of the capture fill the 15 minutes that are checked.
CHECKED = 900 // PERIOD_SECONDS
A_DAY = 86_400 // PERIOD_SECONDS
# Some 200,000 changes.
PARENTS_COPIES = 86


def checker(work: Workload, changes: int) -> Callable[[], Measured]:
    return partial(work.check, work.verdict()[1], changes)


def long(sets: Sets, runs: int) -> None:
    """Every copy loses changes for good, so there are standing faults of every age."""
    works = [sets("uncured", copies) for copies in (CHECKED, 100 * CHECKED)]
    for work in works:
        work.ingest()
    short, longer = (checker(work, cascade_figures(CHECKED).changes) for work in works)

    def uncached() -> Measured:
        shutil.rmtree(works[1].dataset / "cache", ignore_errors=True)
        return longer()

    base, first, later = in_turn(runs, short, uncached, longer)
    heading("check --last 15m")
    row("15 minutes of history", base)
    row("100 times that, the first check", first, growth(first, base))
    row("100 times that, later checks", later, growth(later, base))


def parents(sets: Sets, runs: int) -> None:
    works = [sets(kind, PARENTS_COPIES) for kind in ("one-parent", "many-parents")]
    ingests = in_turn(runs, *(work.ingest for work in works))
    for work in works:
        work.report_from_dataset()
    changes = cascade_figures(CHECKED).changes
    checks = in_turn(runs, *(checker(work, changes) for work in works))
    heading(f"{works[0].figures.changes:,} changes")
    for name, (one, many) in {"ingest": ingests, "check --last 15m": checks}.items():
        row(f"{name}, under one parent", one)
        row(f"{name}, each under another", many, growth(many, one))


def freeipa(sets: Sets, runs: int) -> None:
    """Nine changes in ten are logins, which are rightly never sent."""
    hour, two_days, month = (replace(sets("ipa", hours), status=0) for hours in (1, 48, 720))
    for work in (hour, two_days, month):
        work.ingest()
    whole = hour.verdict()[1]
    changes = int(hour.verdict("--last", "15m")[1]["changes"])
    # The first check of a long history writes the cache, and is no measure of the later ones.
    two_days.check(whole, changes)
    first = month.check(whole, changes)
    base, *longer = in_turn(
        runs, *(partial(work.check, whole, changes) for work in (hour, two_days, month))
    )
    [report] = in_turn(runs, partial(two_days.report_from_dataset, "--output-format", "html"))
    heading("Twelve FreeIPA servers")
    row("check --last 15m after an hour", base)
    for name, check in zip(("48 hours", "30 days"), longer, strict=True):
        row(f"after {name}", check, growth(check, base))
    row("the first check of those 30 days", first)
    logs, stored = size_of(two_days.logs), size_of(two_days.dataset)
    size = f"{logs / 1e6:.0f} MB of logs, stored in {stored / logs:.3f} of that"
    row("report --dataset on 48 hours", report, size)


def append(directory: Path, log: Log, copy: bytes, *, rotate: bool) -> None:
    """As a server does that keeps two files."""
    live = directory / "access"
    if rotate:
        directory.mkdir(parents=True, exist_ok=True)
        for old in directory.glob("access.*"):
            old.unlink()
        if live.exists():
            live.rename(directory / f"access.{text_time(copy[1:21]):%Y%m%d-%H%M%S}")
        live.write_bytes(log.header)
    with live.open("ab") as file:
        file.write(copy)


def week(dslag: Path, scratch: Path, runs: int) -> None:
    """Each round is an ingest and upkeep, as the timer's is. The last two hours' check too."""
    logs = [quiet(log) for log in read_capture(SAMPLES / "cascade")]
    rounds = 7 * A_DAY
    work, fresh = (Workload(dslag, scratch / name, scratch) for name in ("week", "fresh"))
    checks = []
    for number, copies in enumerate(zip(*(repeat(log, rounds) for log in logs), strict=True)):
        for log, copy in zip(logs, copies, strict=True):
            append(work.logs / log.name, log, copy, rotate=number % A_DAY == 0)
        if number == 0:
            shutil.copytree(work.logs, fresh.logs)
        ingest = work.run("ingest", *work.servers)
        if number >= rounds - 25:
            checks.append(work.verdict("--last", "15m")[0])
        work.run("dataset", "upkeep", "--keep", "90d")
    fresh.ingest()
    changes = int(fresh.verdict()[1]["changes"])
    base, last = in_turn(runs, checker(fresh, changes), checker(work, CHECKED * changes))
    timed = sorted(checks[1:], key=lambda check: check.seconds)
    heading(f"check --last 15m after {rounds:,} ingests of {changes} changes")
    row("after one ingest", base)
    row("after a week", last, growth(last, base))
    row("the median of the last two hours' rounds", timed[12], growth(timed[12], base))
    row("the slowest of them", timed[-1], growth(timed[-1], base))
    row("the last ingest", ingest)
