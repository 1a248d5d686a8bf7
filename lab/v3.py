"""Version 3 servers (set NS_SLAPD): session ids, and text, json and json-pretty logs."""

import time
from pathlib import Path

from clients import traffic
from hosts import run
from lab import MAIN, Lab, Server

FORMAT = "nsslapd-accesslog-log-format"


def scenario(out: Path) -> None:
    servers: dict[str, Server] = {
        "text1": {"role": "supplier", "rid": 1},
        "json1": {"role": "supplier", "rid": 2, "tz": "Asia/Kolkata", "config": {FORMAT: "json"}},
        "pretty1": {"role": "consumer", "config": {FORMAT: "json-pretty"}},
        "text2": {"role": "consumer"},
    }
    links = [("text1", "json1"), ("json1", "text1"), ("text1", "pretty1"), ("json1", "text2")]
    with Lab(out, servers, {MAIN: links}) as lab:
        clients = [
            traffic(lab, "text1", MAIN, 30, 4, searches=1),
            traffic(lab, "json1", MAIN, 30, 4, searches=1, odd_names=True),
        ]
        for client in clients:
            client.join()
        time.sleep(10)


if __name__ == "__main__":
    run(scenario)
