"""Holds dslag's estimate and advice on slow links against real servers: pace.py DSLAG OUT."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import ldap

from clients import count_write, traffic
from hosts import enter
from lab import MAIN, Attributes, Lab, Server, add, mapping_dn, replace

BULK_ENTRIES = 1200
TURN_SECONDS = 75
UNBUFFERED: Attributes = {"nsslapd-accesslog-logbuffering": "off"}


def summary(dslag: Path, logs: list[Path], out: Path, *options: str) -> Any:
    command: list[str | Path] = [dslag, "report", *logs, "--output-dir", out, *options]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return json.loads((out / "replication_analysis_summary.json").read_text())


def bulk_load(dslag: Path, out: Path) -> bool:
    """Clients go on writing. The logs are copied about halfway to the end of the backlog."""
    servers: dict[str, Server] = {
        "loaded": {"role": "supplier", "rid": 1, "config": UNBUFFERED},
        "throttled": {"role": "consumer", "config": UNBUFFERED},
    }
    with Lab(out / "whole", servers, {MAIN: [("loaded", "throttled")]}) as lab:
        lab.throttle(MAIN, "loaded", "throttled", 100)
        client = traffic(lab, "loaded", MAIN, 200, 2, searches=0)
        source, sink = lab.connect("loaded"), lab.connect("throttled")
        time.sleep(10)
        for number in range(BULK_ENTRIES):
            add(source, f"cn=bulk{number},{MAIN}", "person", sn="Example")
            count_write(lab, "loaded", MAIN)
        while not sink.search_s(MAIN, ldap.SCOPE_ONELEVEL, f"(cn=bulk{BULK_ENTRIES * 2 // 3})"):
            time.sleep(0.5)
        halfway = time.time()
        for host in lab.hosts.values():
            shutil.copytree(host.logs, out / "halfway" / host.logs.name)
        client.join()
    [outlook] = [
        replica["catch_up"]
        for replica in summary(dslag, [out / "halfway"], out / "report")["replicas"]
        if replica["catch_up"]
    ]
    sql = f"""SELECT min(date_part('epoch', time)) - {halfway} AS took FROM links
              WHERE date_part('epoch', time) > {halfway} AND lag < 1"""
    query: list[str | Path] = [dslag, "query", "--format", "json", "--log-dirs", out / "whole"]
    [row] = json.loads(subprocess.check_output([*query, "--", sql]))
    print(f"{outlook['message']}\nIt took {row['took']:.0f} s.")
    return bool(abs(outlook["seconds"] - row["took"]) <= row["took"] / 4)


def monopoly(dslag: Path, out: Path) -> bool:
    """One sender never runs out of changes, so the other waits until it is made to take turns."""
    names = ["busy", "shared", "quiet"]
    servers: dict[str, Server] = {
        name: {"role": "supplier", "rid": rid, "config": UNBUFFERED}
        for rid, name in enumerate(names, 1)
    }
    links = [("busy", "shared"), ("shared", "quiet"), ("quiet", "shared"), ("shared", "busy")]
    with Lab(out / "whole", servers, {MAIN: links}) as lab:
        lab.throttle(MAIN, "busy", "shared", 50)
        logs = [host.logs for host in lab.hosts.values()]

        def turn(name: str) -> Any:
            lab.note(f"clients write {name} the advice is followed")
            start = time.strftime("%F %T", time.gmtime())
            rates = {"busy": 25, "quiet": 1}
            clients = [
                traffic(lab, own, MAIN, TURN_SECONDS, rate, searches=0)
                for own, rate in rates.items()
            ]
            for client in clients:
                client.join()
            time.sleep(30)
            found = summary(dslag, logs, out / name, "--start-time", start)["links"]
            return next(link for link in found if link["sender"] == "slapd-quiet")

        before = turn("before")
        advice = before["bottleneck"]["message"]
        for name in (name for name in names if f"slapd-{name}" in advice.split("Timeout")[1]):
            replica = f"cn=replica,{mapping_dn(MAIN)}"
            replace(lab.connect(name), replica, "nsds5ReplicaReleaseTimeout", 2)
        after = turn("after")
    print(f"{advice}\nChanges waited {before['waited']:.1f} s, and then {after['waited']:.1f} s.")
    return bool(after["waited"] < before["waited"] / 2)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(f"usage: {sys.argv[0]} DSLAG OUT")
    dslag, out = map(Path, sys.argv[1:])
    if out.exists():
        sys.exit(f"{out} exists. Name a new directory.")
    enter()
    passed = [trial(dslag, out / trial.__name__) for trial in (bulk_load, monopoly)]
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
