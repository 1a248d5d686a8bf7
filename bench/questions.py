"""SQL for one CSN or one minute, beside SQL for everything."""

from datetime import datetime, timedelta
from functools import partial

from measure import in_turn
from table import heading, row, share
from workload import Workload, require

ALL_LINKS = "SELECT count(*) AS n, max(lag) AS lag FROM links"
TIMES = {"arrivals": "time", "changes": "first_seen", "links": "time"}


def middle_change(work: Workload, servers: str) -> tuple[str, datetime]:
    """The CSN and time of a change from the middle of the logs, with so many arrivals."""
    [change] = work.rows(
        f"SELECT csn, first_seen FROM changes WHERE servers {servers} "
        f"AND suffix = 'dc=example,dc=com' ORDER BY csn LIMIT 1 OFFSET {work.figures.changes // 20}"
    )
    return change["csn"], datetime.fromisoformat(change["first_seen"])


def compare(work: Workload, runs: int) -> None:
    everywhere = len(work.servers)
    csn, time = middle_change(work, f"= {everywhere}")
    lost, _ = middle_change(work, f"= {everywhere - 1}")
    minute = f"BETWEEN '{time.isoformat()}' AND '{(time + timedelta(minutes=1)).isoformat()}'"
    questions = {
        **{f"{table} of one CSN": (table, f"csn = '{csn}'") for table in [*TIMES, "gaps"]},
        "gaps of one CSN that has some": ("gaps", f"csn = '{lost}'"),
        **{f"{t} of one minute": (t, f"{column} {minute}") for t, column in TIMES.items()},
    }
    measures = [partial(work.query, ALL_LINKS, work.rows(ALL_LINKS))]
    for name, (table, condition) in questions.items():
        # A filter on the aggregate leaves the whole table to be computed.
        expected = work.rows(f"SELECT count(*) FILTER (WHERE {condition}) AS n FROM {table}")
        require(f"whether there are {name}", expected[0]["n"] > 0, name != "gaps of one CSN")
        sql = f"SELECT count(*) AS n FROM {table} WHERE {condition}"
        measures.append(partial(work.query, sql, expected))
    whole, *parts, trace = in_turn(runs, *measures, partial(work.trace, csn))
    heading("SQL")
    row("all of links", whole)
    for name, measured in zip([*questions, "trace of one CSN"], [*parts, trace], strict=True):
        row(name, measured, share(measured, whole, "that"))
