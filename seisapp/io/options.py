"""What users can tell the readers where a file is ambiguous or wrong."""

from typing import Literal

from pydantic import field_validator

from seisapp.model.parameters import Parameters, setting

DateOrder = Literal["day-first", "month-first"]


class TableOptions(Parameters):
    encoding: str | None = setting(None, "Text encoding", "Of typed tables, such as cp1252 or shift_jis.")
    separator: Literal["comma", "semicolon", "tab", "space", "none"] | None = setting(
        None, "Column separator", "Of typed tables; none for a single column."
    )
    decimal: Literal["point", "comma"] | None = setting(
        None, "Decimal mark", "Needed only where 1,234 could be read both ways."
    )
    date_order: DateOrder | None = setting(None, "Date order", "Needed only for dates such as 06/09/2017.")

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"a\0\0\0".decode(name or "utf-8", "ignore")
        except (LookupError, ValueError):
            raise ValueError("should name a text encoding, such as utf-8 or cp1252") from None
        return name


class ImportOptions(TableOptions):
    time_column: str | None = setting(None, "Time column", "Its heading, or its number from 1.")
    depth_column: str | None = setting(None, "Depth column", "Its heading, its number from 1, or none.")
    tilt_column: str | None = setting(None, "Tilt column", "Its heading, its number from 1, or none.")
    depth_unit: Literal["m", "cm", "mm"] | None = setting(
        None, "Depth unit", "Overrides the heading's; metres where there is none."
    )
    time_origin: Literal["record", "1970"] | None = setting(
        None, "Plain numbers count from", "Seconds into the record, or epoch seconds."
    )
    channel: str | None = setting(
        None, "Channel", "Which to use of several: 70.EH?, or a geophone's number in shot files."
    )
    units: str | None = setting(None, "Units of the samples", "Such as m/s, where the file does not say.")
    input_rate_hz: float | None = setting(
        None,
        "Input rate",
        "Only where the file's is missing or wrong.",
        unit="sps",
        flag="input-rate",
        ge=1e-6,
        le=1e12,
    )
    first_sample_s: float | None = setting(
        None,
        "First sample",
        "Its time after the shot; negative with pre-trigger.",
        unit="s",
        flag="first-sample",
        ge=-3600,
        le=3600,
    )
    undo_sinc3: bool = setting(
        False,
        "Correct the sinc³ roll-off",
        "SEIS's digitiser passes 63 % at 150 Hz. Applied after reconstruction.",
    )
