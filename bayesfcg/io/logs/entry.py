"""One row of a log, as it was understood."""

from dataclasses import dataclass

from bayesfcg.io.logs.outcomes import RowResult


@dataclass(frozen=True, slots=True)
class Entry:
    """What happened to which part and when, or else the ``fault`` of the row."""

    part: str
    place: str
    cycles: float
    outcomes: tuple[RowResult, ...]
    sizing_sd: float | None
    method: str
    fault: str = ""
    length: float | None = None

    def has(self, *results: str) -> bool:
        """Say whether any of these is among its results."""
        return any(one.result in results for one in self.outcomes)
