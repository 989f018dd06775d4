"""Compiled loops over an instance's Has and Wants sets, and the bitsets that all kernels share.

A bitset is a row of int64 words: member m is bit `m & 63` of word `m >> 6`. Words are signed because Numba turns
a mix of signed and unsigned integers into floats. A bit is made an `np.int64` before it is shifted into a word, so that
kernels give the same words with NUMBA_DISABLE_JIT=1.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import config, int64
from numba.core.cgutils import false_bit
from numba.extending import intrinsic

from simulator.coding.compiled import Ints, ReadBoolRows, ReadByteRows, ReadInts, inner_kernel, kernel

NO_FAULT, NOT_SERVED, OUT_OF_RANGE, NOT_CACHED, UNDECODABLE = range(5)


def _instruction(emit: Any, plain: Callable[[int], int]) -> Any:
    """A function of one word, for kernels, that is a single machine instruction; or `plain`, if nothing is compiled."""
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return lambda word: plain(int(word) % 2**64)
    return intrinsic(lambda typing, word: (int64(int64), lambda context, llvm, types, words: emit(llvm, words[0])))


bit_count = _instruction(lambda llvm, word: llvm.ctpop(word), int.bit_count)
lowest_bit = _instruction(lambda llvm, word: llvm.cttz(word, false_bit), lambda word: (word & -word).bit_length() - 1)


@kernel
def contains(bitset: ReadInts, member: int) -> int:
    """1 if `member` is in `bitset`, and 0 if not."""
    return bitset[member >> 6] >> (member & 63) & 1


@kernel
def flip(bitset: Ints, member: int) -> None:
    """Add `member` if it is absent, and remove it if it is present."""
    bitset[member >> 6] ^= np.int64(1) << (member & 63)


@kernel
def next_member(bitset: ReadInts, after: int) -> int:
    """The lowest member above `after`, or -1 if there is none."""
    keep = -1 << ((after + 1) & 63)
    for word in range((after + 1) >> 6, len(bitset)):
        if bitset[word] & keep:
            return 64 * word + lowest_bit(bitset[word] & keep)
        keep = -1
    return -1


@kernel
def count_common(first: ReadInts, second: ReadInts) -> int:
    """The size of the intersection."""
    count = 0
    for word in range(len(first)):
        count += bit_count(first[word] & second[word])
    return count


@kernel
def intersect(result: Ints, first: ReadInts, second: ReadInts) -> None:
    """Make `result` the intersection. It may be one of the other two."""
    for word in range(len(result)):
        result[word] = first[word] & second[word]


@inner_kernel
def _transpose(block: Ints) -> None:
    """Transpose 64 by 64 bits in place, by swapping the off-diagonal quarters of ever smaller squares."""
    width, mask = 32, 0xFFFFFFFF
    while width:
        for square in range(0, 64, 2 * width):
            for row in range(square, square + width):
                difference = (block[row] >> width ^ block[row + width]) & mask
                block[row] ^= difference << width
                block[row + width] ^= difference
        width >>= 1
        mask ^= mask << width


@kernel
def codable_bits(wants: ReadInts, packed_has: ReadByteRows) -> np.ndarray:
    """Row a has client b != a if each of the two holds or wants the file that the other wants."""
    clients, files = len(wants), 8 * packed_has.shape[1]
    words = (clients + 63) >> 6
    # First one direction: row a has the clients that hold or want a's file. Files that nobody wants are never read.
    rows = np.zeros((64 * words, words), np.int64)
    accepting, read_for = np.zeros(files, np.int64), np.full(files, -1)
    for word in range(words):
        held = packed_has[64 * word : 64 * word + 64]
        for file in wants:
            if read_for[file] != word:
                holders = np.int64(0)
                for b in range(len(held)):
                    holders |= np.int64(held[b, file >> 3] >> (7 - (file & 7)) & 1) << b
                accepting[file], read_for[file] = holders, word
        for b in range(len(held)):
            accepting[wants[64 * word + b]] |= np.int64(1) << b
        for a in range(clients):
            rows[a, word] = accepting[wants[a]]

    block = np.zeros(64, np.int64)
    for i in range(words):
        for j in range(words):
            for row in range(64):
                block[row] = rows[64 * j + row, i]
            _transpose(block)
            for row in range(64):
                rows[64 * i + row, j] &= block[row]
    for a in range(clients):
        flip(rows[a], a)
    return rows[:clients]


@kernel
def servable_bits(wants: ReadInts, caches: ReadBoolRows, covers: ReadBoolRows) -> np.ndarray:
    """Row c has the clients that femtocache c covers and whose wanted file it caches."""
    femtocaches, clients = covers.shape
    rows = np.zeros((femtocaches, (clients + 63) >> 6), np.int64)
    for c in range(femtocaches):
        for client in range(clients):
            if covers[c, client] and caches[c, wants[client]]:
                flip(rows[c], client)
    return rows


@kernel
def first_fault(
    wants: ReadInts, packed_has: ReadByteRows, caches: ReadBoolRows, covers: ReadBoolRows, channels: Ints
) -> tuple[int, int, int]:
    """A fault of the schedule, its client and the file at issue. `channels` must be numbered without large gaps."""
    clients = len(wants)
    for client in range(clients):
        channel = channels[client]
        if channel < 0:
            return NOT_SERVED, client, wants[client]
        if channel < len(caches) and not covers[channel, client]:
            return OUT_OF_RANGE, client, wants[client]
        if channel < len(caches) and not caches[channel, wants[client]]:
            return NOT_CACHED, client, wants[client]
    # The distinct files of each channel, as a linked list of the first client that wants each.
    head = np.full(channels.max() + 1, -1)
    following = np.full(clients, -1)
    for a in range(clients):
        b = head[channels[a]]
        while b >= 0 and wants[b] != wants[a]:
            b = following[b]
        if b < 0:
            following[a], head[channels[a]] = head[channels[a]], a
    for a in range(clients):
        b = head[channels[a]]
        while b >= 0:
            if wants[b] != wants[a] and not packed_has[a, wants[b] >> 3] & (128 >> (wants[b] & 7)):
                return UNDECODABLE, a, wants[b]
            b = following[b]
    return NO_FAULT, -1, -1
