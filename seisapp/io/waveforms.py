"""Waveform files of any format, told apart by their content."""

from seisapp.io.formats import mseed
from seisapp.io.formats.traces import NoWaveformError, WaveformFile
from seisapp.io.options import DateOrder
from seisapp.io.sources import Files, Source, open_sources
from seisapp.model.joining import join_segments
from seisapp.model.recording import Recording, Segment


def read_waveform_file(source: Source, *, date_order: DateOrder | None = None) -> WaveformFile:
    if mseed.matches(source.data):
        return mseed.read(source)
    raise NoWaveformError(f"{source.name} is not a waveform file.")


def read_waveform_files(files: Files, *, date_order: DateOrder | None = None) -> list[WaveformFile]:
    return [read_waveform_file(source, date_order=date_order) for source in open_sources(files)]


def read_recording(files: Files) -> Recording:
    pieces = [
        Segment(t.id, t.start_ns or 0, t.sampling_rate_hz, t.samples, t.units)
        for file in read_waveform_files(files)
        for t in file.traces
    ]
    return join_segments(pieces)
