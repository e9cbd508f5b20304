"""From files to a hammer session."""

from seisapp.io.options import ImportOptions
from seisapp.io.sources import File, Files
from seisapp.io.triggers import read_triggers
from seisapp.io.waveforms import read_recording
from seisapp.model.session import HammerSession


def load_session(
    waveform_paths: Files,
    *,
    triggers: File | None = None,
    inventory: Files | None = None,
    delay_s: float | None = None,
    options: ImportOptions | None = None,
) -> HammerSession:
    recording = read_recording(waveform_paths)
    listed = read_triggers(triggers, recording=recording, options=options) if triggers else None
    notices = recording.notices + (listed.notices if listed else ())
    return HammerSession(recording, listed, delay_s or 0.0, notices=notices)
