"""Handing the user a file that one of the writers makes."""

import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dash import dcc


def file_name(name: str, suffix: str) -> str:
    """A user's name for something, as a file name that is safe on any system."""
    return (re.sub(r"\W+", "-", name).strip("-")[:60] or "seisapp") + suffix


def download(write: Callable[[Path], object], name: str, suffix: str) -> Any:
    """The data for a `dcc.Download`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"download{suffix}"
        write(path)
        return dcc.send_bytes(path.read_bytes(), file_name(name, suffix))
