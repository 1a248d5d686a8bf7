"""Clients that add, change, rename, delete and search."""

import contextlib
import random
import threading
import time

import ldap

from lab import Lab, add, replace

ODD_RDNS = [
    "cn=Doe\\2C Jane",
    "cn=Zoë Müller",
    "cn=山田 太郎",
    "cn=The \\22Boss\\22",
    "cn=\\3Cb\\3Ebold\\3C/b\\3E",
    "cn=x csn\\3D65e93112000000090000 RESULT err\\3D0",
]
COUNTING = threading.Lock()


def count_write(lab: Lab, name: str, suffix: str) -> None:
    with COUNTING:
        lab.writes[suffix][name] += 1


def traffic(
    lab: Lab,
    name: str,
    suffix: str,
    seconds: float,
    per_second: float,
    *,
    searches: int = 3,
    odd_names: bool = False,
) -> threading.Thread:
    """Starts a client, and returns its thread."""
    dice = random.Random(f"{name}{suffix}{len(lab.events)}")

    def work() -> None:
        conn, end = lab.connect(name), time.time() + seconds
        mine: list[str] = []
        odd = list(ODD_RDNS) if odd_names else []
        while time.time() < end:
            roll, fresh = dice.random(), f"cn=user{dice.randrange(10**9)}"
            if roll < 0.3 or len(mine) < 3:
                mine.append(f"{odd.pop() if odd else fresh},{suffix}")
                add(conn, mine[-1], "person", sn="Example")
            elif roll < 0.88:
                replace(conn, dice.choice(mine), "description", dice.random())
            elif roll < 0.94:
                conn.rename_s(mine.pop(), fresh)
                mine.append(f"{fresh},{suffix}")
            else:
                conn.delete_s(mine.pop())
            count_write(lab, name, suffix)
            if dice.random() < 0.03:
                with contextlib.suppress(ldap.NO_SUCH_OBJECT):
                    replace(conn, f"cn=nobody,{suffix}", "description", "fails")
            for _ in range(searches):
                wanted = f"(cn=user{dice.randrange(10**9)})"
                conn.search_s(suffix, ldap.SCOPE_SUBTREE, wanted, ["cn", "sn"])
            time.sleep(dice.expovariate(per_second))

    thread = threading.Thread(target=work)
    thread.start()
    return thread
