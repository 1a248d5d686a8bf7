#!/usr/bin/env python3
"""Holds dslag's answers to generated SQL against DuckDB's: `differential.py DSLAG [SEED [COUNT]]`.

Both read the public tables of samples/cascade. The queries join up to four of them in every way,
on columns and on expressions of one table or of several, and then filter and group.
"""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb

SAMPLE = Path(__file__).resolve().parent.parent / "samples/cascade"

# Of each table: the columns that name a server, other text, and integers. Some have NULLs.
TABLES = {
    "servers": (["server"], ["host", "version"], ["length(server)"]),
    "clocks": (["server"], ["basis"], ["length(basis)"]),
    "findings": (["servers"], ["kind", "severity"], ["rank", "changes"]),
    "sessions": (["receiver", "sender"], ["suffix", "peer"], ["changes", "conn", "entries"]),
    "gaps": (["server"], ["suffix", "status"], ["length(reason)"]),
    "links": (["sender", "receiver"], ["suffix"], ["length(suffix)"]),
    "hops": (["from_server", "to_server"], ["suffix"], ["length(to_server)"]),
    "changes": (["origin"], ["suffix"], ["replica_id", "servers"]),
    "arrivals": (["server", "sender"], ["suffix", "kind"], ["err", "line"]),
    "operations": (["server"], ["kind", "client_ip"], ["err", "conn", "nentries"]),
}
SMALL = ["servers", "clocks", "findings"]
WITH_CSN = ["gaps", "links", "hops", "changes", "arrivals"]
NAMES, TEXTS, INTEGERS = range(3)

REGRESSIONS = [
    """SELECT count(*) FROM servers a JOIN servers b ON a.server <> b.server
       JOIN links l ON l.sender = a.server AND l.sender || l.receiver = a.server || b.server""",
    """SELECT count(*) FROM arrivals a JOIN arrivals b ON a.csn = b.csn AND a.sender = b.sender
       JOIN clocks c ON c.server IS NOT DISTINCT FROM a.server""",
]


class Query:
    def __init__(self, dice):
        self.dice = dice
        tables = dice.choices(SMALL, k=dice.randint(1, 2)) + [dice.choice(list(TABLES))]
        dice.shuffle(tables)
        self.tables = {f"t{at}": table for at, table in enumerate(tables)}

    def column(self, aliases, kind):
        alias = self.dice.choice(aliases)
        column = self.dice.choice(TABLES[self.tables[alias]][kind])
        return column.replace("(", f"({alias}.") if "(" in column else f"{alias}.{column}"

    def equality(self, left, right):
        name, number = (
            (lambda side: self.column(side, NAMES)),
            (lambda side: self.column(side, INTEGERS)),
        )
        equals = self.dice.choice(["=", "=", "=", "IS NOT DISTINCT FROM"])
        form = self.dice.choice(
            [
                name,
                name,
                lambda side: f"upper({name(side)})",
                lambda side: f"nullif({name(side)}, 'slapd-hub1')",
                lambda side: f"({name(side)} || {name(side)})",
                lambda side: f"coalesce({name(side)}, {name(side)})",
                lambda side: f"(({number(side)} + {number(side)}) % 3)",
            ]
        )
        return f"({form(left)} {equals} {form(right)})"

    def test(self, aliases):
        dice, column = self.dice, self.column
        name, negation = column(aliases, NAMES), dice.choice(["", "NOT "])
        return dice.choice(
            [
                lambda: f"{name} {dice.choice(['<>', '<', '>='])} {column(aliases, NAMES)}",
                lambda: f"{column(aliases, dice.randrange(3))} IS {negation}NULL",
                lambda: f"{negation}{column(aliases, INTEGERS)} % {dice.randint(2, 4)} = 0",
                lambda: f"{name} {negation}LIKE '%{dice.choice('12u')}%'",
                lambda: f"{name} {negation}IN ('slapd-hub1', 'slapd-consumer2')",
                lambda: f"({self.test(aliases)} OR {self.test(aliases)})",
                lambda: f"NOT ({self.test(aliases)})",
            ]
        )()

    def condition(self, left, right):
        dice = self.dice
        parts = [self.equality(left, right) for _ in range(dice.choice([0, 1, 1, 1, 2, 2]))]
        if not parts or dice.random() < 0.3:
            parts.append(self.test(left + right))
        return (" OR " if dice.random() < 0.1 else " AND ").join(parts)

    def subquery(self, aliases):
        dice, other = self.dice, self.dice.choice([*SMALL, "sessions", "gaps"])
        ours, theirs = self.column(aliases, NAMES), dice.choice(TABLES[other][NAMES])
        negation = dice.choice(["", "NOT "])
        return dice.choice(
            [
                f"{ours} {negation}IN (SELECT {theirs} FROM {other})",
                f"{negation}EXISTS (SELECT 1 FROM {other} s WHERE s.{theirs} = {ours})",
                f"{negation}(SELECT count(*) FROM {other} s WHERE s.{theirs} = {ours}) = 0",
            ]
        )

    def sql(self):
        dice, aliases = self.dice, list(self.tables)
        source, filters = f"{self.tables['t0']} t0", []
        for at, alias in enumerate(aliases[1:], 1):
            way = dice.choice(
                [
                    "JOIN",
                    "JOIN",
                    "JOIN",
                    "JOIN",
                    "LEFT JOIN",
                    "RIGHT JOIN",
                    "FULL JOIN",
                    "CROSS JOIN",
                ]
            )
            condition = self.condition(aliases[:at], [alias])
            source += f" {way} {self.tables[alias]} {alias}"
            if way == "CROSS JOIN":
                filters.append(condition)
            else:
                source += f" ON {condition}"
        # A second large table is joined by its change, which keeps the product small.
        large = [alias for alias in aliases if self.tables[alias] in WITH_CSN]
        if large and dice.random() < 0.5:
            self.tables["u"] = dice.choice(WITH_CSN)
            way = dice.choice(["JOIN", "JOIN", "LEFT JOIN"])
            source += f" {way} {self.tables['u']} u ON u.csn = {large[0]}.csn"
            source += f" AND {self.equality(aliases, ['u'])}" * dice.randint(0, 1)
            aliases.append("u")
        filters += [self.test(aliases) for _ in range(dice.choice([0, 0, 1]))]
        filters += [self.subquery(aliases) for _ in range(dice.choice([0, 0, 0, 1]))]
        groups = list(
            dict.fromkeys(
                self.column(aliases, dice.randrange(2)) for _ in range(dice.randint(0, 2))
            )
        )
        figures = [
            "count(*)",
            f"count({dice.choice(['', 'DISTINCT '])}{self.column(aliases, NAMES)})",
            f"{dice.choice(['sum', 'min', 'max'])}({self.column(aliases, INTEGERS)})",
        ]
        columns = [f"{column} AS c{at}" for at, column in enumerate(groups + figures)]
        sql = f"SELECT {', '.join(columns)} FROM {source}"
        sql += f" WHERE {' AND '.join(f'({test})' for test in filters)}" * bool(filters)
        sql += f" GROUP BY {', '.join(groups)}" * bool(groups)
        return sql + " HAVING count(*) > 3" * (dice.random() < 0.2)


def answers(query, statements):
    """Each statement's rows, or its error. A failure ends a run, so the next goes on after it."""
    found = []
    while len(found) < len(statements):
        script = ";\n".join(statements[len(found) :])
        run = subprocess.run(
            [*query, "--format", "json"], input=script, capture_output=True, text=True, check=False
        )
        rest = run.stdout.strip()
        while rest:
            try:
                rows, end = json.JSONDecoder().raw_decode(rest)
            except json.JSONDecodeError:
                break
            found.append([tuple(row.values()) for row in rows])
            rest = rest[end:].strip()
        if run.returncode:
            found.append(run.stderr)
    return found


def main(dslag, seed="0", count="400"):
    dice = random.Random(int(seed))
    statements = REGRESSIONS + [Query(dice).sql() for _ in range(int(count))]
    peer, failed, with_rows = duckdb.connect(), 0, 0
    with tempfile.TemporaryDirectory() as work:
        subprocess.run(
            [dslag, "ingest", "--dataset", f"{work}/data", SAMPLE], check=True, capture_output=True
        )
        query = [dslag, "query", "--dataset", f"{work}/data"]
        for table in TABLES:
            path = f"{work}/{table}.parquet"
            subprocess.run(
                [*query, "--format", "parquet", "--output", path, f"SELECT * FROM {table}"],
                check=True,
            )
            peer.read_parquet(path).create(table)
        for sql, ours in zip(statements, answers(query, statements), strict=True):
            theirs = sorted(peer.sql(sql).fetchall(), key=repr)
            with_rows += any(any(row) for row in theirs)
            if isinstance(ours, str) or sorted(ours, key=repr) != theirs:
                failed += 1
                print(f"{sql}\n  dslag:  {str(ours)[:300]}\n  DuckDB: {str(theirs)[:300]}")
    assert with_rows > len(statements) / 2, "most queries should find rows"
    print(f"{len(statements) - failed} passed, {failed} failed")
    return failed > 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
