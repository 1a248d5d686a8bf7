"""Two suppliers, a hub, two consumers, two suffixes; a restart, a stall, a link that stays off."""

import time
from pathlib import Path

from clients import traffic
from hosts import run
from lab import MAIN, Attributes, Lab, Server

CA = "o=ipaca"
ROTATE: Attributes = {"nsslapd-accesslog-maxlogsize": 1, "nsslapd-accesslog-maxlogsperdir": 100}


def scenario(out: Path) -> None:
    servers: dict[str, Server] = {
        "supplier1": {"role": "supplier", "rid": 1, "tz": "America/New_York", "config": ROTATE},
        "supplier2": {"role": "supplier", "rid": 2, "tz": "Europe/Prague", "config": ROTATE},
        "hub1": {"role": "hub"},
        "consumer1": {"role": "consumer", "tz": "Asia/Kolkata"},
        "consumer2": {"role": "consumer"},
    }
    pair = [("supplier1", "supplier2"), ("supplier2", "supplier1")]
    tree = [("supplier1", "hub1"), ("hub1", "consumer1"), ("hub1", "consumer2")]
    with Lab(out, servers, {MAIN: pair + tree, CA: pair}) as lab:
        clients = [
            traffic(lab, "supplier1", MAIN, 130, 12, odd_names=True),
            traffic(lab, "supplier2", MAIN, 130, 6),
            traffic(lab, "supplier2", CA, 130, 1),
        ]
        time.sleep(20)
        lab.set_link(MAIN, "hub1", "consumer2", False)
        time.sleep(30)
        lab.set_link(MAIN, "hub1", "consumer2", True)
        time.sleep(15)
        lab.stop("consumer1")
        time.sleep(12)
        lab.resume("consumer1")
        time.sleep(25)
        lab.set_link(MAIN, "hub1", "consumer2", False)
        for client in clients:
            client.join()
        time.sleep(40)


if __name__ == "__main__":
    run(scenario)
