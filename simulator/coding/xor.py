"""Real bytes: the payload that stands for each file, and XOR coding over it.

A payload is 16 bytes whatever the file's size, held as one Python integer so that an XOR is one operation.
"""

from collections.abc import Mapping
from zlib import crc32

PAYLOAD_BYTES = 16


def checksum(payload: int) -> int:
    return crc32(payload.to_bytes(PAYLOAD_BYTES))


def encode(files: tuple[int, ...], held: Mapping[int, int]) -> int:
    """XOR `files` out of the payloads that the sender holds. A single one is not copied, so its holders share it."""
    payload = held[files[0]]
    for file in files[1:]:
        payload ^= held[file]
    return payload


def decode(files: tuple[int, ...], payload: int, held: Mapping[int, int]) -> tuple[int, int] | None:
    """Cancel what the listener holds: the one file left and its payload, or None if not exactly one is left."""
    left = None
    for file in files:
        if file in held:
            payload ^= held[file]
        elif left is None:
            left = file
        else:
            return None
    return None if left is None else (left, payload)
