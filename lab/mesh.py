"""Four suppliers, all to all, competing for each other's sessions; two log internal operations."""

import time
from itertools import permutations
from pathlib import Path

from clients import traffic
from hosts import run
from lab import MAIN, Attributes, Lab, Server

INTERNAL: Attributes = {"nsslapd-accesslog-level": 260, "nsslapd-plugin-logging": "on"}


def scenario(out: Path) -> None:
    servers: dict[str, Server] = {
        f"ipa{n}": {"role": "supplier", "rid": n + 3, "config": INTERNAL if n < 3 else {}}
        for n in (1, 2, 3, 4)
    }
    with Lab(out, servers, {MAIN: list(permutations(servers, 2))}) as lab:
        rates = zip(servers, (15, 3, 2, 1), strict=True)
        for client in [traffic(lab, name, MAIN, 50, rate, searches=1) for name, rate in rates]:
            client.join()
        time.sleep(20)


if __name__ == "__main__":
    run(scenario)
