"""Build a law, a geometry, a load or a scatter model from a table. The keys are the fields of its dataclass."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from bayesfcg._parameters import Parametric, Value
from bayesfcg.reliability.estimates import check_bound_below
from bayesfcg.study.distributions import read_distribution
from bayesfcg.study.section import Section

P = TypeVar("P", bound=Parametric)


def read_value(section: Section, key: str, unit: str | None) -> Value:
    """A number or a distribution; None if the key is absent."""
    if isinstance(section.values.get(key), dict):
        return read_distribution(section.table(key), unit)
    return section.number(key, unit, None)


def keys_of(kind: type[Parametric]) -> list[str]:
    """The keys that a class takes."""
    return [field.name for field in dataclasses.fields(kind) if field.init]


def read_fields(section: Section, kind: type[Parametric], keys: Iterable[str]) -> dict[str, Any]:
    """The values of those of the class's ``keys`` that the table gives."""
    values, domains = {}, kind.domains()
    for field in dataclasses.fields(kind):
        required = field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING
        if field.name not in keys or not (required or field.name in section):
            continue
        given = section.get(field.name)
        if field.name in domains:
            values[field.name] = read_value(section, field.name, domains[field.name].unit)
        elif isinstance(field.default, bool | str):
            values[field.name] = section.get(field.name, type(field.default))
        elif isinstance(given, list) or field.metadata["unit"]:
            values[field.name] = section.numbers(field.name, field.metadata["unit"])
        else:
            section.number(field.name)
            values[field.name] = given
    return values


def build(section: Section, kind: type[P]) -> P:
    """An instance from the table's keys that are its own."""
    values = read_fields(section, kind, keys_of(kind))
    with section.blame():
        return kind(**values)


def read_kind(section: Section, base: type[P], readers: Mapping[type, Callable[[Section], P]] | None = None) -> P:
    """An instance of the subclass of ``base`` that the table's ``kind`` names.

    ``readers`` has a function for each class whose keys are not just its fields.
    """
    kinds = base.kinds()
    if "kind" not in section:
        raise section.error(f"the key 'kind' is missing; expected one of: {', '.join(kinds)}")
    kind = kinds[section.choice("kind", kinds)]
    if readers and kind in readers:
        return readers[kind](section)
    section.allow("kind", *keys_of(kind))
    return build(section, kind)


def read_bound_below(section: Section) -> float | None:
    """The probability below which a pf may be given as a bound, if the section sets it."""
    if (bound := section.number("bound_below", default=None)) is not None:
        with section.blame("bound_below"):
            check_bound_below(bound)
    return bound
