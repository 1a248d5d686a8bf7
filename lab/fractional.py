"""Three suppliers as FreeIPA sets them up: memberOf on, and some attributes never replicated."""

import time
from pathlib import Path

from clients import traffic
from hosts import run
from lab import MAIN, Attributes, Lab, Server, add, replace

FRACTIONAL: Attributes = {
    "nsDS5ReplicatedAttributeList": "(objectclass=*) $ EXCLUDE memberof telephoneNumber",
    "nsds5ReplicaStripAttrs": (
        "modifiersName modifyTimestamp internalModifiersName internalModifyTimestamp"
    ),
}


def scenario(out: Path) -> None:
    servers: dict[str, Server] = {
        f"idm{n}": {"role": "supplier", "rid": n + 2, "plugins": ["MemberOf Plugin"]}
        for n in (1, 2, 3)
    }
    links = [("idm1", "idm2"), ("idm2", "idm1"), ("idm2", "idm3"), ("idm3", "idm2")]
    with Lab(out, servers, {MAIN: links}, FRACTIONAL) as lab:
        conn, people = lab.connect("idm1"), [f"cn=member{n},{MAIN}" for n in range(1200)]
        for dn in people:
            add(conn, dn, "person nsMemberOf", sn="Example")
            time.sleep(0.01)
        time.sleep(10)
        clients = [traffic(lab, name, MAIN, 60, 2, searches=1) for name in servers]
        for dn in people[:40]:
            replace(conn, dn, "telephoneNumber", "+1 555 0100")
            time.sleep(0.4)
        lab.note("changes to an excluded attribute done", server="idm1", count=40)
        add(conn, f"cn=everyone,{MAIN}", "groupOfNames", member=people)
        lab.note("large group added", server="idm1", dn=f"cn=everyone,{MAIN}")
        for client in clients:
            client.join()
        time.sleep(35)


if __name__ == "__main__":
    run(scenario)
