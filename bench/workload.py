"""dslag's commands on one set of logs. Each checks its answer before it gives its time."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from logsets import Figures
from measure import Command, Measured, once

BENCH = Path(__file__).resolve().parent
ALL_FORMATS = ("--output-format", "json", "csv", "html", "png")


def require(what: str, actual: object, expected: object) -> None:
    if actual != expected:
        raise SystemExit(f"wrong answer: {what} is {actual}, not {expected}")


def log_set(store: Path, kind: str, size: int) -> Path:
    """Writes the set unless it is there already."""
    logs = store / f"{kind}-{size}"
    if not (logs / "figures.json").exists():
        print(f"writing {logs}", file=sys.stderr)
        shutil.rmtree(logs, ignore_errors=True)
        # In a process of its own: a child's peak memory starts at its parent's.
        subprocess.run([sys.executable, BENCH / "logsets.py", kind, str(size), logs], check=True)
    return logs


@dataclass(frozen=True)
class Workload:
    dslag: Path
    logs: Path
    scratch: Path
    # The exit status of a check. Most sets end with a consumer that is behind.
    status: int = 2

    @property
    def servers(self) -> list[Path]:
        return sorted(self.logs.glob("slapd-*"))

    @property
    def dataset(self) -> Path:
        return self.scratch / f"dataset-{self.logs.name}"

    @property
    def out(self) -> Path:
        return self.scratch / "report"

    @property
    def figures(self) -> Figures:
        return Figures(**json.loads((self.logs / "figures.json").read_text()))

    def warm(self) -> None:
        """Brings the logs into the page cache, so that no command pays for the disk."""
        for path in self.logs.glob("*/*"):
            with path.open("rb", buffering=0) as file:
                while file.read(1 << 20):
                    pass

    def ingest(self) -> Measured:
        """Its answer is checked by the reports from its dataset."""
        shutil.rmtree(self.dataset, ignore_errors=True)
        return self.run("ingest", *self.servers)

    def run(self, *words: str | Path, code: int = 0) -> Measured:
        return once([self.dslag, *words, "--dataset", self.dataset], code)

    def rows(self, sql: str) -> Any:
        return json.loads(self.run("query", "--format", "json", sql).stdout)

    def query(self, sql: str, expected: object) -> Measured:
        measured = self.run("query", "--format", "json", sql)
        require(f"the answer to {sql}", json.loads(measured.stdout), expected)
        return measured

    def verdict(self, *options: str) -> tuple[Measured, dict[str, str]]:
        """Gives the performance data too."""
        measured = self.run("check", "--max-age=none", *options, code=self.status)
        return measured, dict(re.findall(r"(\w+)=([^;\s]+)", measured.stdout.split("|")[-1]))

    def check(self, whole: dict[str, str], changes: int) -> Measured:
        """Of the last 15 minutes, which must find all that stands in the `whole` history."""
        measured, figures = self.verdict("--last", "15m")
        for name in (name for name in whole if name == "missing" or name.endswith("_replicas")):
            require(f"the check's {name}", figures[name], whole[name])
        require("the number of changes checked", int(figures["changes"]), changes)
        return measured

    def report_from_logs(self, *options: str) -> Measured:
        return self._report(["--log-dirs", *self.servers, *options], self.figures)

    def report_of(self, names: list[str], figures: Figures) -> Measured:
        """From the logs of some of the servers."""
        return self._report(["--log-dirs", *(self.logs / name for name in names)], figures)

    def report_from_dataset(self, *options: str, figures: Figures | None = None) -> Measured:
        return self._report(["--dataset", self.dataset, *options], figures or self.figures)

    def _report(self, options: Command, figures: Figures) -> Measured:
        formats = [] if "--output-format" in options else ["--output-format", "json"]
        command: Command = [self.dslag, "report", *options, *formats, "--output-dir", self.out]
        shutil.rmtree(self.out, ignore_errors=True)
        measured = once(command)
        summary_file = self.out / "replication_analysis_summary.json"
        summary = json.loads(summary_file.read_text())["analysis_summary"]
        require("the number of changes", summary["analyzed_logs"], figures.changes)
        if figures.arrivals is not None:
            require("the number of arrivals", summary["total_updates"], figures.arrivals)
        lag = figures.average_lag
        if lag is not None and abs(summary["average_lag"] - lag) > figures.tolerance:
            require("the average lag", summary["average_lag"], lag)
        return measured

    def trace(self, csn: str) -> Measured:
        """Of a change that reached every server."""
        measured = self.run("trace", csn)
        absent = [server.name for server in self.servers if server.name not in measured.stdout]
        require(f"the list of servers left out of the trace of {csn}", absent, [])
        return measured
