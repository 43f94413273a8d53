"""Measures of an accelerogram: an array of north, east and up by sample, in gal."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

_EXCEEDED_FOR_S = 0.3
_HIGH_CUT_TERMS = (1, 0.694, 0.241, 0.0557, 0.009664, 0.00134, 0.000155)  # in powers of (f / 10 Hz)^2
_VELOCITY_FROM_HZ = 0.1  # the project's choice: below it, integration draws mostly the sensor's drift


def instrumental_intensity(acceleration_gal: NDArray, rate_hz: float) -> float:
    """JMA's, before it is rounded. With no motion at all it is minus infinity.

    >>> phase = 2 * np.pi * np.arange(2000) / 100
    >>> round(instrumental_intensity(100 * np.array([np.cos(phase), np.sin(phase), 0 * phase]), 100), 4)
    4.9368
    """

    def gain(f_hz: NDArray) -> NDArray:
        high_cut = np.polynomial.polynomial.polyval((f_hz / 10) ** 2, _HIGH_CUT_TERMS)
        return np.sqrt(-np.expm1(-((f_hz / 0.5) ** 3)) / (f_hz * high_cut))

    levels_gal = np.sort(np.linalg.norm(_filtered(acceleration_gal, rate_hz, gain), axis=0))
    level_gal = levels_gal[-math.ceil(_EXCEEDED_FOR_S * rate_hz - 1e-9)]
    return 2 * math.log10(level_gal) + 0.94 if level_gal > 0 else -math.inf


def as_published(intensity: float) -> float:
    """JMA rounds to two decimals, and then drops the second.

    >>> as_published(4.494), as_published(4.496), as_published(5.19)
    (4.4, 4.5, 5.1)
    """
    return math.floor(intensity * 100 + 0.5) // 10 / 10


def velocity_cm_s(acceleration_gal: NDArray, rate_hz: float) -> NDArray:
    """Integrated under a fourth-order Butterworth low cut that shifts no phase."""

    def gain(f_hz: NDArray) -> NDArray:
        return 1 / (2j * np.pi * f_hz * np.sqrt(1 + (_VELOCITY_FROM_HZ / f_hz) ** 8))

    return _filtered(acceleration_gal, rate_hz, gain)


def horizontal_peak(motion: NDArray) -> float:
    """In any direction, so it does not depend on how the sensor is turned."""
    return float(np.hypot(motion[0], motion[1]).max())


def _filtered(motion: NDArray, rate_hz: float, gain: Callable[[NDArray], NDArray]) -> NDArray:
    count, spectrum = motion.shape[1], np.fft.rfft(motion)
    spectrum[:, 0] = 0
    spectrum[:, 1:] *= gain(np.fft.rfftfreq(count, 1 / rate_hz)[1:])
    return np.fft.irfft(spectrum, count)
