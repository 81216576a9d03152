"""Eighth roots of unity and powers of the square root of two, without avoidable rounding."""

import math

import numpy as np

_ROOT_HALF = math.sqrt(0.5)
# Angles this close to a multiple of pi/4 are that multiple with round-off.
_ANGLE_ROUND_OFF = 1e-13
LARGEST_SINGLE = 1e3
"""Far beyond this, single precision no longer tells angles apart."""

QUARTER_TURNS = (1 + 0j, 1j, -1 + 0j, complex(0, -1))
EIGHTH_TURNS = tuple(
    turn * half for turn in QUARTER_TURNS for half in (1, complex(_ROOT_HALF, _ROOT_HALF))
)


def shrink(value: complex, halvings: int) -> complex:
    """Return ``value * 2**(-halvings / 2)``."""
    real, imag = value.real, value.imag
    if halvings % 2:
        real, imag = _times_root_half(real), _times_root_half(imag)
    return complex(math.ldexp(real, -(halvings // 2)), math.ldexp(imag, -(halvings // 2)))


def _times_root_half(value: float) -> float:
    """Multiply by ``sqrt(1/2)``, whose float squared would be 0.5000000000000001."""
    mantissa, exponent = math.frexp(value)
    if abs(mantissa) == _ROOT_HALF:
        return math.ldexp(math.copysign(0.5, value), exponent)
    return value * _ROOT_HALF


def split_angle(angle: float) -> tuple[int, float]:
    """Return whole eighths of a turn and no remainder, if that is the angle to round-off.

    Any other angle is all remainder, since a subtraction would cost it its last digit.
    """
    eighths = round(angle / (math.pi / 4))
    return (eighths, 0.0) if abs(angle - eighths * math.pi / 4) <= _ANGLE_ROUND_OFF else (0, angle)


def meant_angle(angle: float) -> float:
    """Return the multiple of pi/2 that rounds to ``angle`` in single precision, else ``angle``."""
    if not 0 < abs(angle) < LARGEST_SINGLE:
        return angle
    exact = round(angle / (math.pi / 2)) * (math.pi / 2)
    return exact if exact != angle and float(np.float32(exact)) == angle else angle


def unit(eighths: int, remainder: float = 0.0) -> complex:
    """Return the phase of an angle given as :func:`split_angle` gives it."""
    if not remainder:
        return EIGHTH_TURNS[eighths % 8]
    # Extended precision leaves a single rounding.
    return complex(np.exp(1j * ((eighths % 8) * np.arctan(np.longdouble(1)) + remainder)))
