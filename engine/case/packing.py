"""A case as a short piece of a link: its JSON, compressed, in URL-safe base64."""

from __future__ import annotations

import base64
import zlib
from functools import lru_cache

from ..errors import InputError
from .case_file import parse_case
from .model import Case

MAX_PACKED = 6_000  # characters; with the other values this stays under the 8 kB that proxies allow
MAX_UNPACKED = 200_000  # bytes


def pack(case: Case) -> str | None:
    """None when the case is too large for a link."""
    return pack_bytes(case.model_dump_json(exclude_defaults=True).encode())


@lru_cache(maxsize=16)
def unpack(packed: str) -> Case:
    return parse_case(unpack_bytes(packed))


def pack_bytes(content: bytes) -> str | None:
    if len(content) > MAX_UNPACKED:
        return None
    packed = base64.urlsafe_b64encode(zlib.compress(content, 9)).decode().rstrip("=")
    return packed if len(packed) <= MAX_PACKED else None


def unpack_bytes(packed: str) -> bytes:
    if len(packed) > MAX_PACKED:
        raise InputError(f"it is longer than the limit of {MAX_PACKED:,} characters")
    stream = zlib.decompressobj()
    try:
        compressed = base64.b64decode(packed + "=" * (-len(packed) % 4), b"-_", validate=True)
        content = stream.decompress(compressed, MAX_UNPACKED + 1)
    except (ValueError, zlib.error):
        raise InputError("it is cut off or damaged") from None
    if len(content) > MAX_UNPACKED:
        raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED // 1000} kB")
    if not stream.eof:
        raise InputError("it is cut off or damaged")
    return content
