"""miniSEED 2 and 3, and the data records of full SEED, through libmseed."""

import re
from collections.abc import Iterator

import numpy as np
import pymseed

from seisapp.io import limits
from seisapp.io.formats.traces import FileTrace, NoWaveformError, WaveformFile, checked_rate
from seisapp.io.sources import Source
from seisapp.model.errors import InputError
from seisapp.model.recording import component_of

_VERSION_2 = re.compile(rb"[\d \0]{6}[DRQM][ \0].{16}[\0-\x17][\0-\x3b][\0-\x3c]", re.DOTALL)
_VERSION_3 = b"MS\x03"
_SEED_VOLUME = re.compile(rb"\d{6}V 0(10|08|05)")
_SMALLEST_RECORD = 64


def matches(data: bytes) -> bool:
    return data.startswith(_VERSION_3) or bool(_VERSION_2.match(data) or _SEED_VOLUME.match(data))


def read(source: Source) -> WaveformFile:
    """One trace per record, each with its own time stamp; `model.joining` puts them together."""
    traces: list[FileTrace] = []
    notices: list[str] = []
    channel_ids: dict[str, str] = {}
    sample_count = 0
    for record in _records(source, notices):
        if record.sampletype not in ("i", "f", "d") or not record.numsamples or record.samprate <= 0:
            continue
        sample_count += record.numsamples
        limits.check_count(source.name, sample_count, limits.MAX_INPUT_SAMPLES, "samples or more")
        source_id = _source_id(record)
        if source_id not in channel_ids:
            channel_ids[source_id] = _channel_id(source_id)
        channel_id, rate_hz = channel_ids[source_id], checked_rate(source.name, record.samprate)
        samples = np.array(record.np_datasamples)
        traces.append(
            FileTrace(channel_id, samples, rate_hz, record.starttime, None, component_of(channel_id))
        )
    if not traces:
        raise NoWaveformError(f"{source.name} is SEED but holds no waveform, only text or headers.")
    version = 3 if source.data.startswith(_VERSION_3) else 2
    return WaveformFile(source.name, f"miniSEED {version}", tuple(traces), tuple(notices))


def _records(source: Source, notices: list[str]) -> Iterator[pymseed.MS3Record]:
    data, offset = source.data, _next_record(source.data, 0)
    while offset < len(data):
        try:
            for record in pymseed.MS3Record.from_buffer(memoryview(data)[offset:], unpack_data=True):
                yield record
                offset += record.reclen
        except (pymseed.PymseedError, ValueError):
            pass  # what is left of the buffer tells whether this is padding, damage or a cut
        if complaints := [m for m in pymseed.get_error_messages() if "integrity" in m]:
            notices.append(f"{source.name}: {len(complaints)} record(s) fail their own check of the samples.")
        following = _next_record(data, offset + _SMALLEST_RECORD)
        if data[offset:following].strip(b"\0 \r\n0123456789"):
            cause = "is truncated" if following == len(data) else "is damaged"
            raise InputError(f"{source.name} {cause}: the record at byte {offset:,} cannot be read.")
        offset = following


def _next_record(data: bytes, start: int) -> int:
    for offset in range(start, len(data), _SMALLEST_RECORD):
        if data.startswith(_VERSION_3, offset) or _VERSION_2.match(data, offset):
            return offset
    return len(data)


def _source_id(record: pymseed.MS3Record) -> str:
    try:
        return record.sourceid or ""
    except UnicodeDecodeError as error:
        return error.object.decode("ascii", "ignore")


def _channel_id(source_id: str) -> str:
    parts = re.sub(r"[^!-~]", "", source_id).removeprefix("FDSN:").split("_")
    return ".".join([*parts[:3], "".join(parts[3:])]) if len(parts) == 6 else f".{'_'.join(parts)}..Z"
