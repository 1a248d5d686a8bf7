"""Two consumers on one-way links both look six seconds late. One is; the other's clock is ahead."""

import time
from pathlib import Path

import ldap

from clients import count_write, traffic
from hosts import run
from lab import MAIN, Lab, Server, add, agreement_dn, replace

COUNTER = f"cn=counter,{MAIN}"
BEHIND_SECONDS, WORK_SECONDS = 6, 90


def throttle(lab: Lab, sender: str, receiver: str) -> None:
    """A pause after every change holds the link to about ten a second."""
    conn, dn = lab.connect(sender), agreement_dn(MAIN, receiver)
    replace(conn, dn, "nsds5ReplicaFlowControlWindow", 1)
    replace(conn, dn, "nsds5ReplicaFlowControlPause", 100)
    lab.note("agreement throttled", suffix=MAIN, sender=sender, receiver=receiver)


def keep_behind(lab: Lab, supplier: str, consumer: str, seconds: float) -> None:
    """Writes faster than the link delivers while the consumer is too close, else slower."""
    source, sink = lab.connect(supplier), lab.connect(consumer)
    end = time.time() + seconds
    while time.time() < end:
        replace(source, COUNTER, "description", time.time())
        count_write(lab, supplier, MAIN)
        found = sink.search_s(MAIN, ldap.SCOPE_ONELEVEL, "(cn=counter)", ["description"])
        behind = time.time() - float(found[0][1]["description"][0]) if found else BEHIND_SECONDS
        time.sleep(0.07 if behind <= BEHIND_SECONDS else 0.2)


def scenario(out: Path) -> None:
    servers: dict[str, Server] = {
        "source": {"role": "supplier", "rid": 1},
        "relay": {"role": "hub"},
        "behind": {"role": "consumer"},
        "ahead": {"role": "consumer", "clock_offset_s": 6.0},
    }
    links = [("source", "relay"), ("source", "ahead"), ("relay", "behind")]
    with Lab(out, servers, {MAIN: links}) as lab:
        throttle(lab, "relay", "behind")
        # The queue is there before the first delivery, so that none of them is fast.
        lab.set_link(MAIN, "relay", "behind", False)
        conn = lab.connect("source")
        add(conn, COUNTER, "person", sn="Example", description=str(time.time()))
        count_write(lab, "source", MAIN)
        client = traffic(lab, "source", MAIN, WORK_SECONDS, 2, searches=1)
        for _ in range(BEHIND_SECONDS * 8):
            replace(conn, COUNTER, "description", time.time())
            count_write(lab, "source", MAIN)
            time.sleep(1 / 8)
        lab.set_link(MAIN, "relay", "behind", True)
        keep_behind(lab, "source", "behind", WORK_SECONDS - BEHIND_SECONDS)
        client.join()
        time.sleep(20)


if __name__ == "__main__":
    run(scenario)
