"""The keys beside ``file`` that say how to read a table."""

from collections.abc import Iterator
from contextlib import contextmanager

from bayesfcg.errors import InputError
from bayesfcg.io.lab.readings import RatioNeededError
from bayesfcg.io.options import Options
from bayesfcg.study.section import Section

KEYS = ("file", "columns", "sheet", "encoding", "ignore")


def read_options(section: Section) -> Options:
    """The options that any table has."""
    columns = section.table("columns", {})
    return Options(
        {key: _texts(columns, key) for key in columns.values} or None,
        section.get("sheet", str, None),
        section.get("encoding", str, None),
        _texts(section, "ignore") if "ignore" in section else (),
    )


@contextmanager
def ratio_given_by(advice: str) -> Iterator[None]:
    """If a table that is read within lacks the stress ratio, say how this place takes it."""
    try:
        yield
    except RatioNeededError as error:
        raise InputError(error.advising(advice)) from None


def _texts(section: Section, key: str) -> list[str]:
    given = section.get(key)
    texts = given if isinstance(given, list) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise section.error(f"expected a header in quotes, or a list of them, not {given!r}", key)
    return texts
