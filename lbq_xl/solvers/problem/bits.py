"""Sets of small whole numbers, kept as the bits of an int: the fastest set that Python has."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence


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
