"""JSON values as a compressed stream of lines."""

import json
import zlib
from base64 import b64encode
from collections.abc import Iterable, Iterator
from typing import Any

_PIECE_BYTES = 1 << 20


def _as_text(value: object) -> str:
    """Dates, times, decimals and the like, in the form that their Django fields read back."""
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def pack(values: Iterable[object]) -> Iterator[bytes]:
    encode = json.JSONEncoder(separators=(",", ":"), default=_as_text, check_circular=False).encode
    compressor = zlib.compressobj(level=3)
    for value in values:
        yield compressor.compress(f"{encode(value)}\n".encode())
    yield compressor.flush()


def unpack(pieces: Iterable[bytes]) -> Iterator[Any]:
    begun: list[bytes] = []
    for text in _decompressed(pieces):
        *ends, rest = text.split(b"\n")
        for end in ends:
            yield json.loads(b"".join([*begun, end]))
            begun = []
        begun.append(rest)


def _decompressed(pieces: Iterable[bytes]) -> Iterator[bytes]:
    decompressor = zlib.decompressobj()
    for piece in pieces:
        while piece:
            yield decompressor.decompress(piece, _PIECE_BYTES)
            piece = decompressor.unconsumed_tail
    yield decompressor.flush()
