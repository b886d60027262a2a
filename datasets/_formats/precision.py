"""Telling from their bits that what was read as doubles was written in another precision."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SAMPLE = 500
_USUAL = (1e-15, 1e15)
_BITS_OF_SIZE = 1.4  # of evidence, since two in five random words are singles of a usual size


def evidence_of_complex_singles(doubles: NDArray[np.float64]) -> float:
    """How many bits fewer it takes to write the halves of these numbers than the wholes.

    Chance saves k bits about once in 2ᵏ times. A few small whole numbers with no imaginary part
    are as plausible either way, and save none.
    """
    wholes = _distinct(doubles)
    wholes = wholes[wholes.view(np.uint64) % 2**32 != 2**31]  # a last bit, sooner than -0i
    words = wholes.astype(">f8").view(">u4").reshape(-1, 2)
    halves = words.view(">f4")
    if not np.isfinite(halves).all():
        return 0
    if not words[:, 1].any():  # doubles seldom end just where a single does
        filling = wholes[(words[:, 0] % 2 == 1) & (wholes != np.floor(wholes))]
        exponents = np.unique(np.frexp(filling)[1])  # in fixed point, there would be one or two
        if len(exponents) > 2 and 4 * len(filling) >= len(wholes):
            return math.inf
    imaginary = abs(halves[words[:, 1] != 0, 1])
    if 10 * ((imaginary < _USUAL[0]) | (imaginary > _USUAL[1])).sum() > len(imaginary):
        return 0
    saved = sum(map(_bits, wholes)) - sum(map(_bits, halves.ravel()))
    return saved + _BITS_OF_SIZE * len(imaginary)


def are_quadruples(complex_doubles: NDArray[np.complex128]) -> bool:
    """The first half of a quadruple is a double near 1, and the second is of any size at all."""
    values = _distinct(complex_doubles)
    return bool((abs(values.real) < 1e3).all() and (abs(values.imag) > 1e60).any())


def _distinct(values: NDArray[Any]) -> NDArray[Any]:
    """Of a sample. A value that comes again is no further evidence."""
    sample = values[:: max(len(values) // (100 * _SAMPLE), 1)]
    distinct = np.unique(sample[np.isfinite(sample) & (sample != 0)])
    return distinct[:: max(len(distinct) // _SAMPLE, 1)]


def _bits(number: np.floating[Any]) -> float:
    """What it takes to write it, in binary or in decimal: its digits, its sign and its exponent."""
    if not number:
        return 0
    numerator = abs(float(number).as_integer_ratio()[0])
    binary = (numerator // (numerator & -numerator)).bit_length()
    digits = np.format_float_scientific(abs(number), unique=True).partition("e")[0]
    return 6 + min(binary, math.log2(10) * (len(digits) - 1))
