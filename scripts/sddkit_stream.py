#!/usr/bin/env python3
"""Read an sddkit stream, as sddkit(5) specifies it. Needs only the zstd program.

    sddkit_stream.py A.chain           print every section, as one line of JSON each
    sddkit_stream.py --edges A.chain   print the last graph, with vertices from 1

As a module, read_sections(path) gives the sections, whose columns are arrays that
numpy.asarray takes without a copy. Checksums are verified, but not the invariants
of graphs and steps: `lapinfo --check` does that.
"""

from __future__ import annotations

import argparse
import json
import signal
import struct
import subprocess
import sys
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, count
from typing import Any

MAGIC = b"\x89SDDKIT\n"
VERSION = 1
BLOCK_VALUES = 16384
END = "END."
KNOWN = {"PROB", "SCAL", "BNDY", "grid", "GRPH", "TREE", "SPRS", "ELIM", "CTRN", "RNUM", "COVR", "PLAN", "prov", END}
TEXT = {"read.from", "read.columns", "read.mirrors", "read.laplacian", "method", "command", "version"}
TYPECODES = {"b1": "B", "u1": "B", "i4": "i", "i8": "q", "u8": "Q", "f8": "d"}
UNSIGNED = {1: "B", 4: "I", 8: "Q"}


class StreamError(Exception):
    """The stream is damaged, or is not one that this reader knows."""


@dataclass
class Section:
    """A column that is empty, or is a single zero, is not in columns."""

    tag: str
    columns: dict[str, Any]


class Cursor:
    """Hands out bytes in order."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, size: int) -> bytes:
        self.at += size
        if self.at > len(self.data):
            raise StreamError("it is cut short")
        return self.data[self.at - size:self.at]

    def number(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def done(self) -> bool:
        return self.at == len(self.data)


def crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ (0x82F63B78 if crc & 1 else 0)
    return crc


CRC_TABLE = [crc_of_byte(byte) for byte in range(256)]


def crc32c(data: bytes) -> int:
    crc = 0xFFFFFFFF
    for byte in data:
        crc = CRC_TABLE[(crc ^ byte) & 0xFF] ^ crc >> 8
    return crc ^ 0xFFFFFFFF


def records_of(layout: Cursor) -> Iterator[tuple[str, bytes]]:
    """Yield each record's tag and body."""
    for ordinal in count():
        tag, size, checksum = struct.unpack("<4sII", layout.take(12))
        body = layout.take(size)
        if crc32c(struct.pack("<Q4sI", ordinal, tag, size) + body) != checksum:
            raise StreamError(f"record {ordinal} fails its checksum")
        yield tag.decode("latin-1"), body


def residues_of(body: Cursor, n: int, width: int) -> array[int]:
    interleaved = bytearray(n * width)
    for byte in body.take(body.number(1)):
        interleaved[byte::width] = body.take(n)
    return array(UNSIGNED[width], interleaved)


def decode_block(coding: str, body: Cursor, n: int, width: int) -> bytes:
    """Return the bytes of a block's n values."""
    if coding == "flat":
        return body.take(n * width)
    if coding == "xors":
        base = body.number(width)
        values = [residue ^ base for residue in residues_of(body, n, width)]
    elif coding == "diff":
        base = body.number(width)
        steps = (-(r + 1) // 2 if r % 2 else r // 2 for r in residues_of(body, n, width))
        values = [(base + total) % (1 << 8 * width) for total in accumulate(steps)]
    elif coding == "tabl":
        table = [body.number(width) for _ in range(body.number(2))]
        values = [table[place] for place in residues_of(body, n, width)]
    else:
        raise StreamError(f"it has a block in the unknown coding {coding!r}")
    return array(UNSIGNED[width], values).tobytes()


def read_columns(tag: str, header: bytes, records: Iterator[tuple[str, bytes]]) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for name, kind, width, total in struct.iter_unpack("<14scBQ", header):
        blocks = [(*next(records), min(BLOCK_VALUES, total - at)) for at in range(0, total, BLOCK_VALUES)]
        typecode = TYPECODES.get(f"{kind.decode()}{width}")
        if tag in KNOWN and typecode:
            data = b"".join(decode_block(coding, Cursor(body), n, width) for coding, body, n in blocks)
            columns[name.rstrip(b"\0").decode()] = array(typecode, data)
    return columns


def text_of(letters: array[int]) -> str:
    return letters.tobytes().decode(errors="surrogateescape")


def decode_texts(columns: dict[str, Any]) -> None:
    for name in list(columns):
        if name in TEXT:
            columns[name] = text_of(columns[name])
        elif name.endswith(".end"):
            ends, name = columns.pop(name), name.removesuffix(".end")
            letters = columns.get(name, array("B"))
            columns[name] = [text_of(letters[start:end]) for start, end in zip([0, *ends], ends)]


def layout_of(path: str) -> Cursor:
    with sys.stdin.buffer if path == "-" else open(path, "rb") as file:
        data = file.read()
    if not data.startswith(MAGIC):
        zstd = subprocess.run(["zstd", "-dc"], input=data, capture_output=True, check=False)
        if zstd.returncode != 0:
            raise StreamError(zstd.stderr.decode().strip())
        data = zstd.stdout
    return Cursor(data)


def read_sections(path: str) -> list[Section]:
    """Return the known sections of a file, or of standard input for "-", without the end mark."""
    layout = layout_of(path)
    if layout.take(len(MAGIC)) != MAGIC or layout.number(4) != VERSION:
        raise StreamError(f"it is not a stream of version {VERSION}")
    sections, records = [], records_of(layout)
    for tag, header in records:
        if tag not in KNOWN and not "a" <= tag[0] <= "z":
            raise StreamError(f"it has a section of the unknown type {tag!r}")
        columns = read_columns(tag, header, records)
        if tag == END:
            break
        if tag in KNOWN:
            decode_texts(columns)
            sections.append(Section(tag, columns))
    if not layout.done():
        raise StreamError("there is more after its end mark")
    return sections


def edges_of(graph: Section) -> Iterator[tuple[int, int, float]]:
    """Yield a GRPH section's edges, with vertices from 0."""
    start = graph.columns["start"]
    for u in range(len(start) - 1):
        for k in range(start[u], start[u + 1]):
            yield u, graph.columns["to"][k], graph.columns["weight"][k]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", nargs="?", default="-")
    parser.add_argument("--edges", action="store_true", help="print the last graph's edges")
    arguments = parser.parse_args()
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    try:
        sections = read_sections(arguments.file)
    except (OSError, StreamError) as error:
        sys.exit(f"{parser.prog}: {arguments.file}: {error}")
    if arguments.edges:
        for u, v, weight in edges_of([s for s in sections if s.tag == "GRPH"][-1]):
            print(u + 1, v + 1, repr(weight), sep="\t")
    else:
        for section in sections:
            print(json.dumps({"section": section.tag, **section.columns}, default=list))


if __name__ == "__main__":
    main()
