"""Logarithms and powers from + - × ÷ alone.

System libraries differ in the last bit, and one such bit can turn a tie. These give the same
result on every machine, to within a few units in the last place of the true one.
"""

from math import factorial

import numpy as np

from controller.routing.jit import inlined
from controller.routing.kernels.arrays import Floats

LN2 = 0.6931471805599453
LOG2_OF_10 = 3.321928094887362
BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD


@inlined
def ln(x: float) -> float:
    """For positive, finite x: split off the exponent, then sum the series of 2 artanh."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - BITS_OF_ROOT_HALF) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    z = s * s
    z2 = z * z
    z4 = z2 * z2
    low = (1 + z * (1 / 3)) + z2 * (1 / 5 + z * (1 / 7))
    middle = (1 / 9 + z * (1 / 11)) + z2 * (1 / 13 + z * (1 / 15))
    high = 1 / 17 + z * (1 / 19)
    return float(exponent * LN2 + 2 * s * (low + z4 * (middle + z4 * high)))


def milliwatts(dbm: Floats) -> Floats:
    doublings = dbm * (LOG2_OF_10 / 10)
    whole = np.rint(doublings)
    series = np.polyval([1 / factorial(n) for n in range(14, -1, -1)], (doublings - whole) * LN2)
    return np.ldexp(series, whole.astype(np.int32))
