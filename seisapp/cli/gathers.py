"""What the commands that work on a gather and its picks share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from seisapp.analysis.autopick import auto_pick
from seisapp.cli.progress import warn
from seisapp.model.errors import InputError
from seisapp.model.gather import Gather
from seisapp.model.picks import Picks

FirstSample = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS", help="Time of the first sample after the shot; negative with pre-trigger."
    ),
]


@contextmanager
def naming(file: Path) -> Iterator[None]:
    """Put the file's name before complaints from code that sees only its arrays."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from error


def open_gather(file: Path, first_sample_s: float | None = None) -> Gather:
    from seisapp.io.gathers import read_gather

    return read_gather(file, first_sample_s=first_sample_s)


def picks_of(gather: Gather, gather_file: Path, picks_file: Path | None) -> Picks:
    """The picks in the file, or else automatic ones."""
    if picks_file is None:
        with naming(gather_file):
            return auto_pick(gather)
    from seisapp.io.picks import read_picks_and_notices

    picks, notices = read_picks_and_notices(picks_file, gather)
    warn(notices)
    return picks
