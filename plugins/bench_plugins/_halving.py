"""An exponential that vectorises, for kernels that take one for every pair of points."""

import numpy as np

import bench

_MAX_POWER = np.float32(100)  # keeps clear of subnormal numbers, which are slow
# A polynomial of degree 5 that approximates 2^-f for f between 0 and 1.
_FIT = np.polynomial.Chebyshev.interpolate(lambda f: 0.5**f, 5, domain=(0, 1))
_C0, _C1, _C2, _C3, _C4, _C5 = _FIT.convert(kind=np.polynomial.Polynomial).coef.astype(np.float32)
_MANTISSA_BITS = 23


@bench.kernel(fastmath=True, inline="always")
def half_to_the(power: np.float32) -> np.float32:
    """Return 2^-power for a power of 0 or more, to a relative error of 3e-7.

    The power is split into a whole number n and a fraction f. A polynomial gives 2^-f, and n is
    subtracted from the exponent bits of that float.
    """
    power = power if power < _MAX_POWER else _MAX_POWER
    n = np.int32(power)
    f = power - np.float32(n)
    half_to_the_f = np.float32(_C0 + f * (_C1 + f * (_C2 + f * (_C3 + f * (_C4 + f * _C5)))))
    bits = np.int32(half_to_the_f.view(np.int32) - (n << _MANTISSA_BITS))
    return bits.view(np.float32)
