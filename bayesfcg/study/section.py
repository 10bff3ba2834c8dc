"""One table of a study file, read key by key with messages that name the place."""

import hashlib
import math
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from bayesfcg._parameters import UNITS
from bayesfcg._spread import Executor
from bayesfcg.errors import InputError, suggest
from bayesfcg.io import units
from bayesfcg.io.loads.history import LoadRecord
from bayesfcg.io.unused import Account, accounts
from bayesfcg.io.usage import Usage
from bayesfcg.study.load_records import CountedRecord
from bayesfcg.study.steps import Steps, silent

REQUIRED: Any = object()
_LARGEST_INPUT = 2**33  # bytes
_WORDS = {str: "text in quotes", bool: "true or false", list: "a list", dict: "a table", int: "a whole number"}


class PlacedError(InputError):
    """An error whose message already says where it is."""


class Input(NamedTuple):
    """A file that a study has read. A named data set has no path."""

    path: Path | None
    sha256: str


@dataclass(frozen=True)
class StudyContext:
    """What the sections of one study share.

    Attributes
    ----------
    dry
        Whether to put a stand-in where reading would compute, and to say in ``unchecked`` what that leaves open.
    inputs
        By the name that the study gives each.
    accounts
        Which columns of each table were used, and which ignored.
    histories
        Each history that has been read from a file, by how it was read, with the warnings about it.
    counted
        The cycles in each of those, by the place of its load.
    """

    text: str = ""
    dry: bool = False
    executor: Executor = None
    step: Steps = silent
    inputs: dict[str, Input] = field(default_factory=dict)
    unchecked: list[str] = field(default_factory=list)
    accounts: dict[str, Account] = field(default_factory=dict)
    histories: dict[str, tuple[LoadRecord, list[str]]] = field(default_factory=dict)
    counted: dict[str, CountedRecord] = field(default_factory=dict)


@dataclass(frozen=True)
class Section:
    """A table of the study file at ``file``. ``place`` is its dotted path.

    ``stated_usage`` is `usage` without what a load's record has added to it.
    """

    values: dict[str, Any]
    file: Path
    place: str = ""
    reading: StudyContext = field(default_factory=StudyContext)
    usage: Usage = field(default_factory=Usage)
    stated_usage: Usage = field(default_factory=Usage)

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def _place_of(self, key: str) -> str:
        return ".".join(part for part in (self.place, key) if part)

    def error(self, cause: str, key: str = "") -> InputError:
        """An error at this table, or at one of its keys."""
        return PlacedError(": ".join(part for part in (str(self.file), self._place_of(key), cause) if part))

    @contextmanager
    def blame(self, key: str = "") -> Iterator[None]:
        """Give this place to any `InputError` raised within, and keep the account of any table that is read."""
        try:
            with accounts(self.reading.accounts):
                yield
        except PlacedError:
            raise
        except InputError as error:
            raise self.error(str(error), key) from None

    def allow(self, *keys: str) -> None:
        """Refuse any other key."""
        for key in self.values:
            if key not in keys:
                raise self.error(f"unknown key '{key}'; {suggest(key, keys)}")

    def get(self, key: str, kind: type = object, default: Any = REQUIRED) -> Any:
        """The value of a key, which must be of the given type."""
        if key not in self.values:
            if default is REQUIRED:
                raise self.error(f"the key '{key}' is missing")
            return default
        value = self.values[key]
        if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
            raise self.error(f"expected {_WORDS[kind]}, not {value!r}", key)
        return value

    def choice(self, key: str, options: Iterable[str], default: Any = REQUIRED) -> Any:
        """One of several words."""
        word = self.get(key, str, default)
        if key in self and word not in options:
            raise self.error(f"unknown {key} '{word}'; {suggest(word, options)}", key)
        return word

    def table(self, key: str, default: Any = REQUIRED) -> "Section":
        """A table within this one."""
        return replace(self, values=self.get(key, dict, default), place=self._place_of(key))

    def tables(self, key: str) -> list["Section"]:
        """A list of tables, which may be absent. They are counted from 1."""
        items = self.get(key, list, [])
        listed = replace(self, values={f"{key}[{i + 1}]": item for i, item in enumerate(items)})
        return [listed.table(name) for name in listed.values]

    def path(self, key: str) -> Path:
        """A path, relative to the study file. If it is that of a file, the file is recorded as an input."""
        name = self.get(key, str)
        if any(character < " " for character in name):
            raise self.error(f"{name!r} holds a control character; in a path, write / instead of \\", key)
        path = self.file.parent / os.path.expanduser(name)
        with suppress(OSError):  # its reader says what is wrong
            if name not in self.reading.inputs and path.is_file() and path.stat().st_size <= _LARGEST_INPUT:
                with path.open("rb") as file:
                    self.reading.inputs[name] = Input(path, hashlib.file_digest(file, "sha256").hexdigest())
        return path

    def number(self, key: str, unit: str | None = None, default: Any = REQUIRED) -> Any:
        """A plain number, or with a kind of ``unit``, a string with its unit, converted to the standard unit.

        With the kind ``"cycles"`` it is either: a plain number of cycles, or a count in a unit of ``[usage]``.
        """
        return self._convert(self.values[key], key, unit) if key in self else self.get(key, default=default)

    def numbers(self, key: str, unit: str | None = None, default: Any = REQUIRED) -> Any:
        """A list of `number`, or one on its own, as a tuple."""
        if key not in self:
            return self.get(key, default=default)
        items = self.values[key]
        return tuple(self._convert(item, key, unit) for item in (items if isinstance(items, list) else [items]))

    def count(self, key: str, default: Any = REQUIRED, least: int = 1, most: float = math.inf) -> Any:
        """A whole number, which may be written as 1e6."""
        if key not in self:
            return self.get(key, default=default)
        value = self.number(key)
        if not least <= value <= most or not math.isfinite(value) or value % 1:
            limits = f"of at least {least}" if most == math.inf else f"from {least} to {most:,.0f}"
            raise self.error(f"expected a whole number {limits}, not {self.values[key]!r}", key)
        return int(self.values[key])

    def _convert(self, value: Any, key: str, unit: Any) -> float:
        if isinstance(value, str) and value.startswith("?"):
            raise self.error(
                "replace this ?, and any other in the file, with your value"
                + (", and drop the quotes round a plain number" if unit in (None, "cycles") else ""),
                key,
            )
        if isinstance(value, int) and abs(value) > 1e300:
            raise self.error("this number is too large", key)
        plain = isinstance(value, int | float) and not isinstance(value, bool) and not math.isnan(value)
        if unit == "cycles" and isinstance(value, str):
            with self.blame(key):
                return self.usage.cycles(value)
        if unit in (None, "cycles"):
            if not plain:
                hint = '; give its units as, say, rate_unit = "m/cycle" and k_unit' if key in ("C", "ln_C") else ""
                raise self.error(f"expected a number without quotes or unit, not {value!r}{hint}", key)
            return float(value)
        if plain:
            raise self.error(f'{value} has no unit; write it as a string, such as "{value} {UNITS[unit]}"', key)
        if not isinstance(value, str):
            raise self.error(f'expected a number with its unit, such as "10 {UNITS[unit]}", not {value!r}', key)
        with self.blame(key):
            return units.quantity(value, unit)
