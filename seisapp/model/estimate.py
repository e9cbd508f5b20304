"""A value with a lopsided interval."""

import math
from dataclasses import dataclass

import numpy as np

from seisapp.model.arrays import FloatArray


@dataclass(frozen=True)
class Estimate:
    """`low` to `high` is the central 68.3 % interval. `count` is how many values it rests on, or 0."""

    value: float
    low: float
    high: float
    count: int = 0

    @property
    def log_mean(self) -> float:
        """μ of the log-normal distribution that has this interval."""
        return math.log(self.low * self.high) / 2

    @property
    def log_deviation(self) -> float:
        """σ of the log-normal distribution that has this interval."""
        return math.log(self.high / self.low) / 2

    def density(self, values: FloatArray) -> FloatArray:
        """That distribution's probability density. The interval must have a width."""
        distance = (np.log(values) - self.log_mean) / self.log_deviation
        return np.exp(-(distance**2) / 2) / (values * self.log_deviation * math.sqrt(2 * math.pi))

    def text(self, decimals: int) -> str:
        """Such as "119 +45/−21"."""
        up, down = (f"{gap:+z.{decimals}f}" for gap in (self.high - self.value, self.low - self.value))
        down = down.replace("+", "-") if float(down) == 0 else down
        return f"{self.value:.{decimals}f} {up}/{down}".replace("-", "−")
