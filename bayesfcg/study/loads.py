"""Read the loads whose tables hold more than numbers: a file, a marginal, states or a retardation model."""

from typing import Any

from bayesfcg._kernels import Array
from bayesfcg.io.table import Column, read_table
from bayesfcg.loads import BlockLoad, HistoryLoad, Load, MarkovLoad, Retardation, SwitchingLoad
from bayesfcg.study.distributions import read_distribution
from bayesfcg.study.objects import READERS, keys_of, read_fields, read_kind
from bayesfcg.study.section import Section

FILE_KEYS = ("file", "column", "unit", "sheet")


def read_column(section: Section, key: str, kind: Any, spellings: tuple[str, ...] = ()) -> Array:
    """One column of the table that the section's ``file`` names, in the standard unit."""
    column = Column(key, kind, spellings, header=section.get("column", str, None), unit=section.get("unit", str, None))
    with section.blame("file"):
        return read_table(section.path("file"), [column], sheet=section.get("sheet", str, None)).numbers[key]


def read_ranges(section: Section) -> Array:
    """The stress ranges in the section's ``file``."""
    return read_column(section, "stress_range", "stress", ("range", "delta sigma", "Δσ"))


def _build(section: Section, kind: type[Load], own: dict[str, Any], extra: tuple[str, ...] = ()) -> Load:
    section.allow("kind", *keys_of(kind), *extra)
    if "retardation" in section:
        own = own | {"retardation": read_kind(section.table("retardation"), Retardation)}
    values = read_fields(section, kind, [key for key in keys_of(kind) if key not in own])
    with section.blame():
        return kind(**values, **own)


def _history(section: Section) -> Load:
    if "file" not in section:
        return _build(section, HistoryLoad, {}, ("file",))
    for key in {"stresses", "forces"} & section.values.keys():
        raise section.error(f"give file or {key}, not both")
    quantity = section.choice("quantity", ("stress", "force"), "stress")
    values = read_column(section, quantity, quantity, ("load",))
    return _build(
        section, HistoryLoad, {"stresses" if quantity == "stress" else "forces": values}, (*FILE_KEYS, "quantity")
    )


def _recorded(section: Section) -> Load:
    from bayesfcg.calibration.load_record import infer_load

    keys, record = ("ratio", "multiplier", "model", "resolution"), section.table("record")
    section.allow("kind", "record", *keys)
    record.allow(*FILE_KEYS, "marginal", "seed")
    ranges, options = read_ranges(record), read_fields(section, MarkovLoad, keys)
    with section.blame():
        MarkovLoad(ranges, 0, **options)  # refuse a bad option before sampling
        return infer_load(ranges, record.get("marginal", str, "weibull"), seed=record.count("seed", 1, 0)).load(
            **options
        )


def _markov(section: Section) -> Load:
    if "record" in section:
        return _recorded(section)
    own = {"limit": section.number("limit", "stress", None)}
    if isinstance(section.get("stress_range"), dict):
        marginal = section.table("stress_range")
        if "file" in marginal:
            marginal.allow(*FILE_KEYS)
        own["stress_range"] = read_ranges(marginal) if "file" in marginal else read_distribution(marginal, "stress")
    return _build(section, MarkovLoad, own, ("record",))


def _switching(section: Section) -> Load:
    states = tuple(read_kind(state, Load) for state in section.tables("states"))
    return _build(section, SwitchingLoad, {"states": states, "transitions": section.get("transitions", list, None)})


READERS.update(
    blocks=lambda section: _build(section, BlockLoad, {}), history=_history, markov=_markov, switching=_switching
)
