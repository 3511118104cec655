"""Sets of small whole numbers, kept as the bits of an int: the fastest set that Python has.

Many sets at once are rows of flags, or of words.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]
Words = NDArray[np.uint64]


def mask(numbers: Iterable[int]) -> int:
    bits = 0
    for number in numbers:
        bits |= 1 << number
    return bits


def members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def renumbered(bits: int, new_number: Mapping[int, int]) -> int:
    """The same set under new numbers, without the members that have none."""
    return mask(new_number[member] for member in members(bits) if member in new_number)


def summer(weights: Sequence[int]) -> Callable[[int], int]:
    """A function that totals the weights of a set, in one step per binary digit rather than per member."""
    planes = [
        mask(number for number, weight in enumerate(weights) if weight >> digit & 1)
        for digit in range(max(weights, default=0).bit_length())
    ]
    return lambda bits: sum((bits & plane).bit_count() << digit for digit, plane in enumerate(planes))


def as_rows(sets: Iterable[int], count: int) -> Flags:
    """A row of so many flags for each set."""
    size = count // 8 + 1
    octets = np.frombuffer(b"".join(bits.to_bytes(size, "little") for bits in sets), np.uint8)
    return unpacked(octets.reshape(-1, size), count)


def packed(flags: Flags) -> Words:
    """Each row of flags in words of 64 bits."""
    octets = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 8), np.uint8)
    octets[..., : -(-flags.shape[-1] // 8)] = np.packbits(flags, axis=-1, bitorder="little")
    return octets.view(np.uint64)


def unpacked(words: NDArray[Any], count: int) -> Flags:
    octets = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=count, bitorder="little").view(np.bool_)
