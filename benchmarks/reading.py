"""Reading miniSEED, against ObsPy: a hammer session as a whole process, and a sol of noise in a warm one."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import obspy

from seisapp.io.waveforms import read_recording

_REPEATS = 3


def _write(path: Path, rate_hz: float, duration_s: float) -> None:
    noise = np.random.default_rng(0).normal(0, 100, (3, round(rate_hz * duration_s))).astype(np.int32)
    header = {"network": "XB", "station": "ELYSE", "sampling_rate": rate_hz, "starttime": "2019-07-26"}
    traces = [
        obspy.Trace(row, {**header, "channel": f"BH{axis}"}) for row, axis in zip(noise, "UVW", strict=True)
    ]
    obspy.Stream(traces).write(path, format="MSEED", encoding="STEIM2", reclen=512)


def _cpu_s(action: Callable[[], object]) -> float:
    """The least of a few runs, counting child processes."""

    def used_s() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    spent_s = []
    for _ in range(_REPEATS):
        before_s = used_s()
        action()
        spent_s.append(used_s() - before_s)
    return min(spent_s)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        session, sol = Path(folder, "session.mseed"), Path(folder, "sol.mseed")
        _write(session, 100, 900)
        _write(sol, 20, 88_775)

        def process(script: str) -> Callable[[], object]:
            return lambda: subprocess.run(
                [sys.executable, "-c", f"import sys; {script}(sys.argv[1])", session], check=True
            )

        cases = {
            "15 min at 100 sps, whole process": (
                process("from seisapp.io.waveforms import read_recording; read_recording"),
                process("import obspy; obspy.read"),
            ),
            "One sol at 20 sps, warm": (lambda: read_recording(sol), lambda: obspy.read(sol)),
        }
        for name, (ours, theirs) in cases.items():
            ours_s, theirs_s = _cpu_s(ours), _cpu_s(theirs)
            print(f"{name}: {ours_s:.2f} s of CPU; ObsPy {theirs_s:.2f} s; ratio {ours_s / theirs_s:.2f}")


if __name__ == "__main__":
    main()
