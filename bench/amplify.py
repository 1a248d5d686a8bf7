"""A long history made of one real capture, repeated end to end.

Each copy gets later times, new CSNs, connection numbers and entry names, and fresh low digits, so
that it neither collides nor compresses better than a real log. Same input, same bytes.
"""

import base64
import gzip
import random
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path

PERIOD_SECONDS = 300
ROTATE_BYTES = 100 << 20
TEXT_STAMP = "%d/%b/%Y:%H:%M:%S"
HEADER = re.compile(rb"\t.*?\n\n|\{.*?\}\n?\}\n", re.DOTALL)
VARYING = re.compile(
    rb"(?<=^\[)(?P<stamp>[^.\]]+)(?=\.)"
    rb'|(?<="local_time":")(?P<iso_stamp>[^.]+)'
    rb'|(?:(?<=\] conn=)|(?<="conn_id":))(?P<conn>\d+)'
    rb"|(?<= csn=)(?P<csn>[0-9a-f]{8})"
    rb'|(?<="value":")(?P<control>MIQ[^"]{80,})'
    rb"|(?<=user)(?P<user>\d+)"
    rb"|(?<=\.\d{5})(?P<noise>\d{4})\b",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Log:
    """All that one server logged."""

    name: str
    header: bytes
    body: bytes
    # How many seconds and connection numbers lie between one copy and the next.
    period: int = PERIOD_SECONDS
    connections: int = 10_000


def read_capture(capture: Path) -> list[Log]:
    return [read_server(directory) for directory in sorted(capture.glob("slapd-*"))]


def read_server(directory: Path) -> Log:
    header, bodies = b"", []
    for path in [*sorted(directory.glob("access.*-*.gz")), directory / "access.gz"]:
        content = gzip.decompress(path.read_bytes())
        found = HEADER.match(content)
        if not found:
            raise ValueError(f"{path} has no header")
        header = found[0]
        bodies.append(content[found.end() :])
    return Log(directory.name, header, b"".join(bodies))


@cache
def text_time(stamp: bytes) -> datetime:
    return datetime.strptime(stamp.decode(), TEXT_STAMP)


def shifted(kind: str, text: bytes, copy: int, log: Log) -> bytes:
    later = timedelta(seconds=copy * log.period)
    if kind == "stamp":
        return (text_time(text) + later).strftime(TEXT_STAMP).encode()
    if kind == "iso_stamp":
        return (datetime.fromisoformat(text.decode()) + later).isoformat().encode()
    if kind == "csn":
        return b"%08x" % (int(text, 16) + copy * log.period)
    if kind == "control":
        # The CSN starts at byte 45 of the BER, which is digit 60 of the base64.
        digits = text.replace(b"\\/", b"/")
        start = base64.b64decode(digits[60:72])
        moved = base64.b64encode(shifted("csn", start[:8], copy, log) + start[8:])
        return (digits[:60] + moved + digits[72:]).replace(b"/", b"\\/")
    if kind == "conn":
        return b"%d" % (int(text) + copy * log.connections)
    return b"%d" % ((int(text) + copy * 7_919_113) % 10**9)


def repeat(log: Log, copies: int) -> Iterator[bytes]:
    fields = [(str(match.lastgroup), match[0]) for match in VARYING.finditer(log.body)]
    template = VARYING.sub(b"%s", log.body.replace(b"%", b"%%"))
    distinct = {field for field in fields if field[0] != "noise"}
    dice = random.Random(log.name)
    digits = [b"%04d" % number for number in range(10_000)]
    for copy in range(copies):
        values = {field: shifted(*field, copy, log) for field in distinct}
        noises = dice.choices(digits, k=len(fields))
        yield template % tuple(values.get(f) or n for f, n in zip(fields, noises, strict=True))


def write_rotated(directory: Path, header: bytes, pieces: Iterator[bytes]) -> None:
    """Each piece starts with a text line, whose stamp names the file that it opens."""
    directory.mkdir(parents=True)
    piece = next(pieces, None)
    while piece:
        path = directory / f"access.{text_time(piece[1:21]):%Y%m%d-%H%M%S}"
        with path.open("wb") as file:
            size = file.write(header)
            while piece and size <= ROTATE_BYTES:
                size += file.write(piece)
                piece = next(pieces, None)
    path.rename(directory / "access")


def amplify(
    log: Log,
    out: Path,
    copies: int,
    edit: Callable[[Iterator[bytes]], Iterator[bytes]] | None = None,
) -> None:
    pieces = repeat(log, copies)
    write_rotated(out / log.name, log.header, edit(pieces) if edit else pieces)
