"""Breaks real servers, runs the commands that dslag prints, and then compares every entry.

usage: cures.py DSLAG OUT [FAULT...]

A fault passes if all servers end up equal, and nothing that a client wrote is gone but what a
finding said would go, which must then be in an export. OUT/FAULT keeps the logs and each report.
"""

import json
import shutil
import sys
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from breakages import BREAKAGES, Fleet
from hosts import PASSWORD, enter, sh

# A cure can end with "run dslag again".
MOST_ROUNDS = 3
# dslag calls a fault lasting after twice its grace of 30 s.
LASTING_S = 70
AT_ONCE = 4


def diagnose(dslag: str, fleet: Fleet, out: Path) -> list[dict[str, Any]]:
    """Copies the logs, and gives the findings that have commands."""
    for host in fleet.hosts.values():
        shutil.copytree(host.logs, out / "logs" / host.logs.name)
        config = out / "logs/etc" / host.logs.name
        config.mkdir(parents=True)
        shutil.copy(host.config / "dse.ldif", config)
    (out / "report.txt").write_text(sh(dslag, "report", out / "logs", "--output-dir", out))
    findings = json.loads((out / "replication_analysis_summary.json").read_text())["findings"]
    return [own for own in findings if own["commands"] and own["severity"] != "info"]


def follow(dslag: str, fleet: Fleet, out: Path, findings: list[dict[str, Any]]) -> list[str]:
    """Runs their commands, and gives the DN of each change that they said would be discarded."""
    doomed = []
    for finding in findings:
        if discards := (finding["initialisation"] or {}).get("discards"):
            rows = json.loads(sh(dslag, "query", out / "logs", "--format=json", finding["query"]))
            if len(rows) != discards:
                raise AssertionError(f"{discards} changes would go, but {len(rows)} are listed")
            doomed += [row["dn"] for row in rows]
        for step in finding["commands"]:
            host = fleet.hosts[step["server"].removeprefix("slapd-")]
            host.shell(step["command"], typed=f"{PASSWORD}\n" * 2)
    return doomed


def cure(dslag: str, fleet: Fleet, out: Path) -> str:
    doomed, causes = [], []
    for attempt in range(1, MOST_ROUNDS + 1):
        fleet.probe(LASTING_S)
        findings = diagnose(dslag, fleet, out / f"round-{attempt}")
        causes += [finding["cause"] for finding in findings]
        doomed += follow(dslag, fleet, out / f"round-{attempt}", findings)
        fleet.probe(15)
        fleet.write(1)
        if fleet.converges():
            break
    else:
        raise AssertionError(f"the servers still differ; the causes were {causes}")
    if not causes:
        raise AssertionError("dslag found nothing to cure")
    gone = fleet.gone()
    exports = "".join(
        ldif.read_text() for host in fleet.hosts.values() for ldif in host.data.glob("ldif/*.ldif")
    )
    for dn, value in gone:
        if dn not in doomed or value not in exports:
            raise AssertionError(f"{value} of {dn} is gone, unannounced or in no export")
    return (
        f"{', '.join(sorted(set(map(str, causes))))} cured in round {attempt}; "
        f"of {len(fleet.written)} writes, {len(doomed)} were to go and {len(gone)} went"
    )


def try_out(dslag: str, out: Path, name: str) -> bool:
    breakage = BREAKAGES[name]
    try:
        with Fleet(out / name, list(BREAKAGES).index(name), breakage) as fleet:
            fleet.write(3)
            time.sleep(3)
            breakage.apply(fleet)
            print(f"{name}: passed: {cure(dslag, fleet, out / name)}", flush=True)
    except Exception:  # noqa: BLE001 - the other faults go on
        print(f"{name}: FAILED: {traceback.format_exc()}", flush=True)
        return False
    return True


def main() -> None:
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= set(BREAKAGES):
        sys.exit(f"usage: {sys.argv[0]} DSLAG OUT [{' | '.join(BREAKAGES)}]...")
    dslag, out, names = sys.argv[1], Path(sys.argv[2]), sys.argv[3:] or list(BREAKAGES)
    if out.exists():
        sys.exit(f"{out} exists. Name a new directory.")
    enter()
    with ThreadPoolExecutor(AT_ONCE) as pool:
        sys.exit(not all(list(pool.map(lambda name: try_out(dslag, out, name), names))))


if __name__ == "__main__":
    main()
