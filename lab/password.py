"""An agreement gets a wrong password. The logs are copied while it is broken, and once cured."""

import gzip
import shutil
import time
from pathlib import Path

from clients import traffic
from hosts import PASSWORD, run
from lab import MAIN, Lab, Server, agreement_dn, replace

# The servers write their buffers out by then.
BUFFERED = 35


def copy_logs(lab: Lab, out: Path) -> None:
    for host in lab.hosts.values():
        (out / host.logs.name).mkdir(parents=True)
        for name in ("access", "errors"):
            packed = gzip.compress((host.logs / name).read_bytes(), mtime=0)
            (out / host.logs.name / f"{name}.gz").write_bytes(packed)


def set_password(lab: Lab, password: str) -> None:
    replace(lab.connect("paris"), agreement_dn(MAIN, "oslo"), "nsDS5ReplicaCredentials", password)
    lab.note("the password is set", sender="paris", receiver="oslo", right=password == PASSWORD)


def scenario(out: Path) -> None:
    servers: dict[str, Server] = {
        "paris": {"role": "supplier", "rid": 1},
        "lima": {"role": "supplier", "rid": 2},
        "oslo": {"role": "consumer"},
    }
    links = [("paris", "lima"), ("lima", "paris"), ("paris", "oslo")]
    with Lab(out / "end", servers, {MAIN: links}) as lab:
        clients = [traffic(lab, name, MAIN, 200, 0.5, searches=1) for name in ("paris", "lima")]
        time.sleep(30)
        set_password(lab, "mistyped")
        time.sleep(110)
        copy_logs(lab, out / "broken")
        set_password(lab, PASSWORD)
        for client in clients:
            client.join()
        time.sleep(BUFFERED)
        copy_logs(lab, out / "cured")
    shutil.move(out / "end/truth.json", out)
    shutil.rmtree(out / "end")


if __name__ == "__main__":
    run(scenario)
