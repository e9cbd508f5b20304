"""The force of one blow."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from seisapp.model.arrays import FloatArray


@dataclass(frozen=True)
class Pulse:
    """A Ricker wavelet, or an `impact`: a Gaussian's derivative. Both start at time zero and peak at one."""

    shape: Literal["ricker", "impact"]
    dominant_hz: float

    @property
    def delay_s(self) -> float:
        """From the start, where the force is below 0.1 % of its peak, to the centre."""
        return (1.0 if self.shape == "ricker" else 0.7) / self.dominant_hz

    @property
    def highest_hz(self) -> float:
        """Where the spectrum has fallen to about 1 % of its peak."""
        return (2.75 if self.shape == "ricker" else 3.5) * self.dominant_hz

    def __call__(self, time_s: FloatArray) -> FloatArray:
        phase = np.pi * self.dominant_hz * (time_s - self.delay_s)
        if self.shape == "ricker":
            return (1 - 2 * phase**2) * np.exp(-(phase**2))
        return -2 * phase * np.exp(0.5 - 2 * phase**2)
