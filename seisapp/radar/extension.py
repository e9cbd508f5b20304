"""Extending frequency slices past their edges by Burg prediction (Levin and Foss; Spitz 1991)."""

import numpy as np

from seisapp.model.arrays import ComplexArray

_EDGE_TRACES = 5
_DAMPING = 1e-6
_CLOSEST_POLES = 0.15
_UNTAPERED = 0.6
_NEGLIGIBLE = 1e-8


def extend_edges(padded: ComplexArray, count: int) -> None:
    """Fill `padded[count:]` in place, from the `count` traces before it along the first axis.

    The padding's first half carries on from the last traces. Its second half, which the FFT sees as lying
    before the first trace, carries on from the first ones. Both fade to zero where they meet.
    """
    length, edge = (len(padded) - count) // 2, min(_EDGE_TRACES, count)
    padded[count + length : len(padded) - length] = 0
    if not length:
        return
    known = np.stack([padded[count - edge : count], padded[edge - 1 :: -1]], axis=1)
    values = predict(known, length)
    first = int(_UNTAPERED * length)
    taper = np.cos(np.linspace(0, np.pi / 2, length - first + 2)[1:-1], dtype=padded.real.dtype) ** 2
    values[first:] *= taper.reshape(-1, *[1] * padded.ndim)
    padded[count : count + length], padded[: -length - 1 : -1] = values[:, 0], values[:, 1]


def predict(known: ComplexArray, count: int) -> ComplexArray:
    """The next `count` values along the first axis, by a two-term filter of its own for each series."""
    newer, older = _filter(known.astype(complex))
    values = np.empty((2 + count, *known.shape[1:]), dtype=known.dtype)
    values[:2] = known[-2:]
    # x[n + m] = slope x[n + 1] + level x[n]. With m doubled each time, each pass doubles the values at hand.
    slope, level, made = np.ones_like(newer), np.zeros_like(newer), 0
    while made < count:
        size, weights = min(made + 1, count - made), np.stack([slope * newer + level, slope * older])
        weights = (weights * (np.abs(weights) > _NEGLIGIBLE)).astype(known.dtype)
        new = np.multiply(values[1 : 1 + size], weights[0], out=values[2 + made : 2 + made + size])
        new += values[:size] * weights[1]
        slope, level, made = slope * (slope * newer + 2 * level), slope**2 * older + level**2, made + size
    return values[2:]


def _filter(known: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """The weights of the last value and of the one before it.

    Burg's recursion fixes its first stage before it fits the second, and on five traces that blurs two dips
    into one. So his forward and backward error is then minimised over both weights at once, and any pole
    outside the unit circle is put back on it. Two poles too close to tell apart would beat, and grow far
    past anything recorded: there the first stage serves alone.
    """
    known = known / np.maximum(np.abs(known).max(axis=0), 1e-300)
    power, pairs = known.real**2 + known.imag**2, known[1:] * known[:-1].conj()
    damping = _DAMPING * power.sum(axis=0) + 1e-30
    # Sums over each three traces in a row, forward and backward.
    outer, inner = (power[2:] + power[:-2]).sum(axis=0) + damping, 2 * power[1:-1].sum(axis=0) + damping
    lag_1, lag_2 = (pairs[1:] + pairs[:-1]).sum(axis=0), 2 * (known[2:] * known[:-2].conj()).sum(axis=0)

    first = 2 * pairs.sum(axis=0) / ((power[1:] + power[:-1]).sum(axis=0) + 1e-30)
    left_over = outer + np.abs(first) ** 2 * inner - 2 * (first.conj() * lag_1).real
    older = (lag_2 - 2 * first * lag_1 + first**2 * (inner - damping)) / left_over
    newer = first - older * first.conj()

    lag_1_wanted, lag_2_wanted = lag_1 + damping * newer, lag_2 + damping * older
    determinant = inner * outer - np.abs(lag_1) ** 2
    newer = (outer * lag_1_wanted - lag_1.conj() * lag_2_wanted) / determinant
    older = (inner * lag_2_wanted - lag_1 * lag_1_wanted) / determinant

    root = np.sqrt(newer**2 + 4 * older)
    poles = np.stack([newer + root, newer - root]) / 2
    poles /= np.maximum(np.abs(poles), 1)
    resolved = np.abs(root) > _CLOSEST_POLES
    return np.where(resolved, poles[0] + poles[1], first), -poles[0] * poles[1] * resolved
