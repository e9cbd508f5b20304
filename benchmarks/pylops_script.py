"""The peer of `benchmarks.reconstruction`: the published method as a PyLops user would write it.

Usage: python pylops_script.py RECORD.mseed TRIGGERS.csv DELAY_S NOISE WAVELET.npy OUT.npy
"""

import csv
import sys

import numpy as np
import obspy
import pylops
from pylops.optimization.sparsity import spgl1

RATE_HZ, SAMPLES, STROKES_PER_PANEL = 2000, 500, 160
SLOWNESS_S_PER_M = np.linspace(-0.04, 0.04, 33)


def panel(record, stroke_s, depth_m, noise, wavelet):
    index = np.ceil(stroke_s * 100).astype(int)[:, None] + np.arange(25)
    column = np.rint((index / 100 - stroke_s[:, None]) * RATE_HZ).astype(int)
    inside = column < SAMPLES
    kept, samples = (column + SAMPLES * np.arange(len(stroke_s))[:, None])[inside], record[index][inside]
    time_s, shape = np.arange(SAMPLES) / RATE_HZ, (len(stroke_s), SAMPLES)
    radon = pylops.signalprocessing.Radon2D(time_s, depth_m, SLOWNESS_S_PER_M, centeredh=True, engine="numba")
    model = pylops.signalprocessing.Convolve1D(shape, wavelet, offset=len(wavelet) // 2) @ radon
    scale = samples.std()
    sigma = noise / scale * np.sqrt(len(samples))
    sampled = pylops.Restriction(np.prod(shape), kept) @ model
    coefficients = spgl1(sampled, samples / scale, sigma=sigma, iter_lim=200)[0]
    return scale * (model @ coefficients.ravel()).reshape(shape)


def main(record_path, triggers_path, delay_s, noise, wavelet_path, out_path):
    [trace] = obspy.read(record_path).select(channel="EHZ")
    with open(triggers_path) as file:  # noqa: PTH123
        rows = list(csv.DictReader(file))
    stroke_s = np.array([obspy.UTCDateTime(row["time"]) - trace.stats.starttime for row in rows]) + float(
        delay_s
    )
    depth_m = np.array([float(row["depth_m"]) for row in rows])
    parts = np.array_split(np.arange(len(rows)), max(1, len(rows) // STROKES_PER_PANEL))
    record, wavelet = trace.data.astype(float), np.load(wavelet_path)
    np.save(
        out_path, np.vstack([panel(record, stroke_s[p], depth_m[p], float(noise), wavelet) for p in parts])
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
