"""Two healthy suppliers and four consumers, each of which has a fault of its own."""

import time
from pathlib import Path

from clients import count_write, traffic
from hosts import run
from lab import MAIN, Lab, Server, add, agreement_dn, replace

LOST = [f"cn=lost{number},{MAIN}" for number in range(5)]


def diverge(lab: Lab, supplier: str, consumer: str) -> None:
    conn = lab.connect(supplier)
    for dn in LOST:
        add(conn, dn, "person", sn="Example")
        count_write(lab, supplier, MAIN)
    time.sleep(6)
    lab.stop(consumer)
    lab.hosts[consumer].lose_entries(lab.backend(MAIN), "cn=lost")
    lab.note("entries are lost", server=consumer, entries=LOST)
    lab.resume(consumer)
    time.sleep(6)


def reinitialise(lab: Lab, sender: str, receiver: str) -> None:
    """The schedule keeps the sender from catching up by its changelog once the link is on again."""
    conn, dn = lab.connect(sender), agreement_dn(MAIN, receiver)
    in_three_days = (time.gmtime().tm_wday + 4) % 7
    replace(conn, dn, "nsds5ReplicaUpdateSchedule", f"0000-0001 {in_three_days}")
    lab.set_link(MAIN, sender, receiver, True)
    lab.initialise(MAIN, sender, receiver)
    replace(conn, dn, "nsds5ReplicaUpdateSchedule", "0000-2359 0123456")


def scenario(out: Path) -> None:
    servers: dict[str, Server] = {
        "main1": {"role": "supplier", "rid": 1},
        "main2": {"role": "supplier", "rid": 2},
        "stepped": {"role": "consumer", "clock_offset_s": 0.0},
        "reloaded": {"role": "consumer"},
        "diverged": {"role": "consumer"},
        "dead": {"role": "consumer"},
    }
    links = [("main1", "main2"), ("main2", "main1"), ("main1", "stepped"), ("main1", "reloaded")]
    links += [("main2", "diverged"), ("main2", "dead")]
    with Lab(out, servers, {MAIN: links}) as lab:
        diverge(lab, "main1", "diverged")
        clients = [traffic(lab, name, MAIN, 120, 3, searches=1) for name in ("main1", "main2")]
        time.sleep(15)
        lab.set_link(MAIN, "main1", "reloaded", False)
        conn = lab.connect("main1")
        for dn in LOST:
            replace(conn, dn, "description", "cannot be applied on diverged")
            count_write(lab, "main1", MAIN)
            lab.note("a lost entry is changed", server="main1", entry=dn)
            time.sleep(5)
        reinitialise(lab, "main1", "reloaded")
        time.sleep(10)
        lab.step_clock("stepped", 20.0)
        time.sleep(10)
        lab.stop("dead")
        for client in clients:
            client.join()
        time.sleep(15)


if __name__ == "__main__":
    run(scenario)
