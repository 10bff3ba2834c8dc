"""Notes on how tables were read, shortened for showing. results.json keeps every one."""

import re
from collections.abc import Iterable

_OF_A_SHEET = re.compile(r"(.*?), sheet '.*?': (.*)", re.DOTALL)
_OF_THE_MARGINS = re.compile(r"skipped \d+ rows? (above the header|of text below the table)")


def condensed(notes: Iterable[str]) -> list[str]:
    """Give a note once where several sheets of a workbook draw it. Notes on readings that were skipped stay apart."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for note in notes:
        key: tuple[str, ...] = (note,)
        if found := _OF_A_SHEET.fullmatch(note):
            margin = _OF_THE_MARGINS.match(found[2])
            key = found[1], margin[1] if margin else found[2]
        alike.setdefault(key, []).append(note)
    return [
        first + (f" (and likewise in {len(rest)} more sheet{'s' if len(rest) > 1 else ''})" if rest else "")
        for first, *rest in alike.values()
    ]
