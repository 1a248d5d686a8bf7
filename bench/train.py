"""Gives an instrumented dslag the work for which the packages' binary is to be optimised."""

import argparse
import subprocess
import tempfile
from pathlib import Path

from logsets import SAMPLES
from workload import ALL_FORMATS, Workload, log_set

# Code that never runs here is optimised for size, so the common forms of input each have a set.
SETS = {"uncured": 24, "ipa": 12, "errors": 6, "gzip": 6, "json": 24, "short-fleet": 30}
# Of a check that could not tell.
UNKNOWN = 3


def check(work: Workload) -> None:
    command = [str(work.dslag), "check", "--last=15m", "--max-age=none", str(work.dataset)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in range(UNKNOWN):
        raise SystemExit(f"the check of {work.logs.name} failed: {done.stdout}{done.stderr}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dslag", type=Path)
    dslag = parser.parse_args().dslag
    with tempfile.TemporaryDirectory() as directory:
        scratch = Path(directory)
        for kind, size in SETS.items():
            work = Workload(dslag, log_set(scratch, kind, size), scratch)
            work.report_from_logs(*ALL_FORMATS)
            work.ingest()
            work.report_from_dataset("--memory-limit", "200M")
            work.rows("SELECT receiver, max(lag) AS lag FROM links GROUP BY 1 ORDER BY 2")
            # The first writes the cache.
            check(work)
            check(work)
        for sample in sorted(path.parent for path in SAMPLES.glob("*/truth.json")):
            work = Workload(dslag, sample, scratch)
            work.run("ingest", sample)
            work.run("report", *ALL_FORMATS, "--output-dir", work.out)


if __name__ == "__main__":
    main()
