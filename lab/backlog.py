"""Two consumers on one-way links both look six seconds late. One is; the other's clock is ahead."""

import time
from pathlib import Path

import ldap

from clients import count_write, traffic
from hosts import run
from lab import MAIN, Lab, Server, add, replace

COUNTER = f"cn=counter,{MAIN}"
QUEUE_LENGTH, WORK_SECONDS = 50, 90


def keep_behind(lab: Lab, supplier: str, hub: str, consumer: str) -> None:
    """Counts up on the supplier, and stays a fixed number of changes ahead of the consumer."""
    source, sink = lab.connect(supplier), lab.connect(consumer)
    end = time.time() + WORK_SECONDS
    add(source, COUNTER, "person", sn="Example", description=0)
    count_write(lab, supplier, MAIN)
    written = 0
    while time.time() < end:
        found = sink.search_s(MAIN, ldap.SCOPE_ONELEVEL, "(cn=counter)", ["description"])
        seen = int(found[0][1]["description"][0]) if found else 0
        if written - seen < QUEUE_LENGTH:
            written += 1
            replace(source, COUNTER, "description", written)
            count_write(lab, supplier, MAIN)
            if written == QUEUE_LENGTH:
                lab.set_link(MAIN, hub, consumer, True)
        time.sleep(0.12 if written < QUEUE_LENGTH else 0.06)


def scenario(out: Path) -> None:
    servers: dict[str, Server] = {
        "source": {"role": "supplier", "rid": 1},
        "relay": {"role": "hub"},
        "behind": {"role": "consumer"},
        "ahead": {"role": "consumer", "clock_offset_s": 6.0},
    }
    links = [("source", "relay"), ("source", "ahead"), ("relay", "behind")]
    with Lab(out, servers, {MAIN: links}) as lab:
        lab.throttle(MAIN, "relay", "behind", 100)
        # The queue is there before the first delivery, so that none of them is fast.
        lab.set_link(MAIN, "relay", "behind", False)
        client = traffic(lab, "source", MAIN, WORK_SECONDS, 2, searches=1)
        keep_behind(lab, "source", "relay", "behind")
        client.join()
        time.sleep(20)


if __name__ == "__main__":
    run(scenario)
