"""The response of a damped oscillator to an accelerogram."""

import numpy as np
from numpy.typing import NDArray


def relative_velocity_cm_s(
    acceleration_gal: NDArray, rate_hz: float, period_s: float, damping: float
) -> NDArray:
    """From rest, along the last axis. It is exact where the acceleration is linear between samples."""
    from scipy.linalg import expm
    from scipy.signal import lfilter  # late: they take longer to import than a report takes

    omega = 2 * np.pi / period_s
    # The state is displacement, velocity, the ground's acceleration, and its rise over one sample.
    system = np.zeros((4, 4))
    system[0, 1], system[1, :3], system[2, 3] = 1, (-(omega**2), -2 * damping * omega, -1), rate_hz
    step = expm(system / rate_hz)
    free, from_next = step[:2, :2], step[:2, 3]
    from_this = step[:2, 2] - from_next
    carried = np.array([free[1, 0], -free[0, 0]])
    numerator = [from_next[1], from_this[1] + carried @ from_next, carried @ from_this]
    return lfilter(numerator, [1, -np.trace(free), np.linalg.det(free)], acceleration_gal)
