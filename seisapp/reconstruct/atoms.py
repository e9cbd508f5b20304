"""A constant-Q dictionary of Gabor atoms: the time-frequency cells in which the prior is stated."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from seisapp.model.arrays import FloatArray, IntArray

# Frequencies are in cycles per grid step, and times in grid steps.
_RELATIVE_BANDWIDTH = 0.23
_NARROWEST_BAND = 0.0025
_HIGHEST_FREQUENCY = 0.4
# Distance between neighbours, in standard deviations; close enough for a nearly tight frame.
_SPACING = 1.3
_BAND_SPACING = 1.5
_WIDEST_BAND = 0.03


@dataclass(frozen=True, eq=False)
class Atoms:
    """`waves` is (2, atom, grid): the cosine and sine of each atom, whose squared norms add up to one.

    `area` is each atom's share of the time-frequency plane: Σ area (c cᵀ + s sᵀ) is close to the identity.
    `overlap` is |⟨aᵢ, aⱼ⟩|². `spline_gain` is what reading a spline does to each atom's amplitude.
    """

    waves: FloatArray
    envelope_power: FloatArray
    gram: FloatArray
    overlap: csr_array
    centre: FloatArray
    duration: FloatArray
    frequency: FloatArray
    band: IntArray
    area: FloatArray
    spline_gain: FloatArray

    def analyse(self, traces: FloatArray) -> FloatArray:
        """(grid, trace) to (2, atom, trace)."""
        return (self.waves.reshape(-1, len(traces)) @ traces).reshape(2, len(self.area), -1)


@lru_cache(maxsize=4)
def atoms_for(size: int) -> Atoms:
    bands: list[tuple[FloatArray, ...]] = []
    frequency = 0.0
    while frequency < _HIGHEST_FREQUENCY:
        width = _bandwidth(frequency)
        duration = 1 / (2 * np.pi * width)
        count = int(np.ceil((size - 1) / (_SPACING * duration))) + 1
        area = (size - 1) / (count - 1) * _BAND_SPACING * width * (2 if frequency else 1)
        centre = np.linspace(0, size - 1, count)
        bands.append(np.broadcast_arrays(centre, duration, frequency, len(bands), area))
        frequency += _BAND_SPACING * _bandwidth(frequency + _BAND_SPACING * width / 2)
    centre, duration, frequency, band, area = np.concatenate(bands, axis=1)

    lag = np.arange(size) - centre[:, None]
    near = np.nonzero(np.abs(lag) < 6 * duration[:, None])
    atom, lag = near[0], lag[near]
    envelope = np.exp(-0.5 * (lag / duration[atom]) ** 2) / np.sqrt(np.sqrt(np.pi) * duration[atom])
    phase = 2 * np.pi * frequency[atom] * lag
    waves, power = np.zeros((2, len(area), size)), np.zeros((len(area), size))
    waves[0][near], waves[1][near], power[near] = (
        envelope * np.cos(phase),
        envelope * np.sin(phase),
        envelope**2,
    )
    flat = waves.reshape(-1, size)
    gram = flat @ flat.T
    overlap = 2 * (gram**2).reshape(2, len(area), 2, -1).sum(axis=(0, 2))
    overlap[overlap < 1e-4] = 0
    return Atoms(
        waves,
        power,
        gram,
        csr_array(overlap),
        centre,
        duration,
        frequency,
        band.astype(int),
        area,
        np.sinc(frequency) ** 4,
    )


def _bandwidth(frequency: float) -> float:
    return min(max(_NARROWEST_BAND, _RELATIVE_BANDWIDTH * frequency), _WIDEST_BAND)
