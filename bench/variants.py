"""Edits of the cascade capture, before it is repeated."""

import gzip
import re
import zlib
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from amplify import PERIOD_SECONDS, TEXT_STAMP, Log, text_time

OPERATION = re.compile(rb"\] (conn=\d+ op=\d+) ")
RESULT = re.compile(rb"\] (conn=\d+ op=\d+) RESULT .* csn=([0-9a-f]{20})")
SEARCH = re.compile(rb"\] (conn=\d+ op=\d+) SRCH ")
# The request that carries an entry of a total initialisation.
ENTRY = re.compile(rb'\] (conn=\d+ op=\d+) EXT oid="2\.16\.840\.1\.113730\.3\.5\.6"')
ERRORS = Path(__file__).resolve().parent.parent / "tests/cases/causes/slapd-ldap2/errors.gz"


def edited(log: Log, edit: Callable[[bytes, bytes], bytes]) -> Log:
    """`edit` gets each line of an operation, and the operation's connection and number."""
    lines = ((line, OPERATION.search(line)) for line in log.body.splitlines(keepends=True))
    return replace(log, body=b"".join(edit(line, op[1]) if op else line for line, op in lines))


def numbered(operation: bytes) -> tuple[bytes, int]:
    connection, number = operation.split(b" op=")
    return connection, int(number)


def without(log: Log, operations: set[bytes]) -> Log:
    """The others of their connections move up, since a skipped number is a hole in the log."""
    dropped: dict[bytes, list[int]] = defaultdict(list)
    for connection, number in sorted(map(numbered, operations)):
        dropped[connection].append(number)

    def edit(line: bytes, operation: bytes) -> bytes:
        if operation in operations:
            return b""
        connection, number = numbered(operation)
        number -= bisect(dropped[connection], number)
        return line.replace(operation, b"%b op=%d" % (connection, number), 1)

    return edited(log, edit)


def never_cured(log: Log) -> Log:
    """No initialisation ends what the copy before has lost, so every loss stands."""
    return without(log, set(ENTRY.findall(log.body)))


def quiet(log: Log) -> Log:
    """One change in twenty, no searches and no initialisations."""
    writes = {operation for operation, csn in RESULT.findall(log.body) if zlib.crc32(csn) % 20}
    return without(log, writes.union(SEARCH.findall(log.body), ENTRY.findall(log.body)))


def under_parents(log: Log, *, many: bool) -> Log:
    """Each change gets a parent of its own, or all get the same. Both are as long."""
    csns = dict(RESULT.findall(log.body))

    def edit(line: bytes, operation: bytes) -> bytes:
        if operation not in csns:
            return line
        # Each copy renumbers what follows "user".
        number = zlib.crc32(csns[operation]) % 10**9
        parent = b"ou=user%09d," % number if many else b"ou=same000000000,"
        return re.sub(rb'(?<= dn=")(cn=user\d+,)', rb"\1" + parent, line)

    return edited(log, edit)


def errors_log(log: Log, copies: int) -> Iterator[bytes]:
    """A supplier's real errors log of a few bad minutes, spread over each copy of `log`."""
    messages = re.findall(rb"(?m)^\[[^\]]+(\] .*\n)", gzip.decompress(ERRORS.read_bytes()))
    first = text_time(log.body[1:21])
    yield log.header
    for number, message in enumerate(messages * copies):
        time = first + timedelta(seconds=number * PERIOD_SECONDS / len(messages))
        stamp = f"[{time:{TEXT_STAMP}}.{time.microsecond:06}000 {log.body[32:37].decode()}"
        yield stamp.encode() + message
