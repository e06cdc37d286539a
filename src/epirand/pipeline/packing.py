"""JSON with arrays in it, as bytes that depend on nothing else."""

import json
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

_ARRAY = "array of doubles"


def pack(value: Any) -> Iterator[bytes]:
    """One line of JSON, then the arrays in the order in which it names them."""
    arrays = []

    def describe(array: Any) -> dict[str, Any]:
        arrays.append(array)
        return {_ARRAY: array.shape}

    yield json.dumps(value, default=describe).encode() + b"\n"
    for array in arrays:
        yield array.astype("<f8", copy=False).tobytes()


def unpack(payload: bytes) -> Any:
    offset = payload.index(b"\n") + 1
    header = payload[:offset]

    def restore(item: dict[str, Any]) -> Any:
        nonlocal offset
        if list(item) != [_ARRAY] or not isinstance(item[_ARRAY], list):
            return item
        import numpy as np

        array = np.frombuffer(payload, "<f8", math.prod(item[_ARRAY]), offset)
        offset += array.nbytes
        return array.reshape(item[_ARRAY])

    return json.loads(header, object_hook=restore)


def pack_fractions(values: Iterable[Fraction]) -> list[list[str]]:
    # Python refuses to print very long integers in decimal.
    return [[hex(value.numerator), hex(value.denominator)] for value in values]


def unpack_fractions(packed: Iterable[list[str]]) -> list[Fraction]:
    return [Fraction(int(top, 16), int(bottom, 16)) for top, bottom in packed]
