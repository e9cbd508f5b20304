"""Named sets of picks. They belong to the dataset, so they outlast its reconstructions.

Every change is a new row, and the newest row of a trace and phase is its pick. Two people who work on one set
therefore never undo each other's other picks, and nothing that was once stored is lost.
"""

import sqlite3
import time
from collections.abc import Iterable

from seisapp.model.picks import Pick, Picks
from seisapp.workspace.store import Workspace

DEFAULT_SET = "main"

_CURRENT = """
SELECT trace, phase, time_s, uncertainty_s, polarity, author, automatic FROM pick_changes
WHERE time_s IS NOT NULL AND revision IN (
    SELECT max(revision) FROM pick_changes WHERE dataset_id = ? AND pick_set = ? GROUP BY trace, phase
)
"""
_INSERT = """
INSERT INTO pick_changes
    (dataset_id, pick_set, created_s, trace, phase, time_s, uncertainty_s, polarity, author, automatic)
VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
"""


def load_picks(workspace: Workspace, dataset_id: str, pick_set: str = DEFAULT_SET) -> Picks:
    with workspace.database.reading() as connection:
        return _current(connection, dataset_id, pick_set)


def save_picks(
    workspace: Workspace, dataset_id: str, picks: Iterable[Pick], pick_set: str = DEFAULT_SET
) -> Picks:
    """Add or replace picks, and return those stored: an automatic pick never replaces a manual one."""
    offered = Picks(picks)
    place = (workspace.datasets.get(dataset_id).id, pick_set, time.time())
    with workspace.database.writing() as connection:
        any_automatic = any(pick.automatic for pick in offered)
        current = _current(connection, dataset_id, pick_set) if any_automatic else Picks()
        manual = {(pick.trace, pick.phase) for pick in current if not pick.automatic}
        stored = Picks(
            pick for pick in offered if not (pick.automatic and (pick.trace, pick.phase) in manual)
        )
        rows = [
            (p.trace, p.phase, p.time_s, p.uncertainty_s, p.polarity, p.author, p.automatic) for p in stored
        ]
        connection.executemany(_INSERT, [(*place, *row) for row in rows])
    return stored


def pick_set_names(workspace: Workspace, dataset_id: str) -> list[str]:
    with workspace.database.reading() as connection:
        query = "SELECT DISTINCT pick_set FROM pick_changes WHERE dataset_id = ? ORDER BY pick_set"
        return [row[0] for row in connection.execute(query, (dataset_id,))]


def pick_revision(workspace: Workspace, dataset_id: str) -> int:
    """A number that rises with every change to the dataset's picks."""
    with workspace.database.reading() as connection:
        query = "SELECT max(revision) FROM pick_changes WHERE dataset_id = ?"
        return connection.execute(query, (dataset_id,)).fetchone()[0] or 0


def _current(connection: sqlite3.Connection, dataset_id: str, pick_set: str) -> Picks:
    rows = connection.execute(_CURRENT, (dataset_id, pick_set))
    return Picks(Pick(**{**dict(row), "automatic": bool(row["automatic"])}) for row in rows)
