"""Three suppliers in a line and a consumer; three of the four clocks are wrong."""

import time
from pathlib import Path

from clients import traffic
from hosts import run
from lab import MAIN, Lab, Server


def scenario(out: Path) -> None:
    servers: dict[str, Server] = {
        "east": {"role": "supplier", "rid": 11},
        "central": {"role": "supplier", "rid": 12, "clock_offset_s": -4.0},
        "west": {"role": "supplier", "rid": 13, "clock_offset_s": 7.5},
        "edge": {"role": "consumer", "clock_offset_s": -2.0},
    }
    links = [("east", "central"), ("central", "east"), ("central", "west"), ("west", "central")]
    with Lab(out, servers, {MAIN: [*links, ("east", "edge")]}) as lab:
        suppliers = ("east", "central", "west")
        for client in [traffic(lab, name, MAIN, 70, 2, searches=1) for name in suppliers]:
            client.join()
        time.sleep(15)


if __name__ == "__main__":
    run(scenario)
