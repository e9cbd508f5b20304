"""What remains of the instrument in a session's samples."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Instrument:
    """The part of the response that depends on frequency, and so comes off only after reconstruction."""

    description: str
