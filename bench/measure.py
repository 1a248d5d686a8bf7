"""Runs a command, and measures its time and peak memory."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    peak_megabytes: float
    stdout: str


def once(command: Command, code: int = 0) -> Measured:
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        errors.seek(0)
        if process.returncode != code:
            line = " ".join(map(str, command))
            raise SystemExit(f"exit {process.returncode}: {line}\n{errors.read()}")
        cpu_seconds = usage.ru_utime + usage.ru_stime
        return Measured(seconds, cpu_seconds, usage.ru_maxrss * 1024 / 1e6, out.read())


def in_turn(runs: int, *work: Callable[[], Measured]) -> list[Measured]:
    """Takes turns, so that a slow minute of the machine falls on all alike."""
    rounds = [[measure() for measure in work] for _ in range(runs)]
    return [median(results) for results in zip(*rounds, strict=True)]


def median(results: Sequence[Measured]) -> Measured:
    """The median times and the highest peak."""
    return Measured(
        statistics.median(result.seconds for result in results),
        statistics.median(result.cpu_seconds for result in results),
        max(result.peak_megabytes for result in results),
        results[-1].stdout,
    )


def size_of(directory: Path) -> int:
    return sum(path.stat().st_size for path in directory.rglob("*") if path.is_file())
