"""Read the loads whose tables hold more than numbers: a file, a marginal, states or a retardation model."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

from bayesfcg._kernels import Array
from bayesfcg.errors import announce, gathered, imprecise
from bayesfcg.io.levels import kind_of
from bayesfcg.io.loads import history
from bayesfcg.io.loads.blocks import read_blocks
from bayesfcg.io.loads.files import LoadFile
from bayesfcg.loads import BlockLoad, HistoryLoad, Load, MarkovLoad, Retardation, SwitchingLoad
from bayesfcg.loads.base import QUANTITIES
from bayesfcg.loads.spectral import SpectralLoad
from bayesfcg.study import tables
from bayesfcg.study.distributions import read_distribution
from bayesfcg.study.load_records import CountedRecord
from bayesfcg.study.objects import keys_of, read_fields, read_kind
from bayesfcg.study.section import Section

L = TypeVar("L", bound=Load)
FILE_KEYS = (*tables.KEYS, "column", "unit", "limits")
_FIELDS = {"stress": "stresses", "force": "forces", "pressure": "pressures"}


def _load_file(section: Section) -> LoadFile:
    column, unit = (section.get(key, str, None) for key in ("column", "unit"))
    limits = tuple(map(str, section.get("limits", list))) if "limits" in section else None
    quantity = section.choice("quantity", QUANTITIES, None)
    return LoadFile(section.path("file"), quantity, column, unit, tables.read_options(section), limits)


def read_ranges(section: Section) -> Array:
    """The stress ranges in the section's ``file``."""
    with section.blame("file"):
        return history.read_ranges(_load_file(section))


def _build(section: Section, kind: type[L], own: dict[str, Any], extra: tuple[str, ...] = ()) -> L:
    section.allow("kind", *keys_of(kind), *extra)
    if "retardation" in section:
        own = own | {"retardation": read_kind(section.table("retardation"), Retardation)}
    values = read_fields(section, kind, [key for key in keys_of(kind) if key not in own])
    with section.blame():
        return kind(**values, **own)


def _history(section: Section) -> Load:
    if "file" not in section:
        gate = section.number("gate", "force" if "forces" in section else "stress", None)
        return _build(section, HistoryLoad, {"gate": gate}, ("file",))
    for key in {*_FIELDS.values()} & section.values.keys():
        raise section.error(f"give file or {key}, not both")
    section.allow("kind", *keys_of(HistoryLoad), *FILE_KEYS, "quantity")
    quantity, values, duration = _read_once(section)
    own = {_FIELDS[quantity]: values, "gate": section.number("gate", kind_of(quantity), None)}
    load = _build(section, HistoryLoad, own, (*FILE_KEYS, "quantity"))
    section.reading.counted[section.place] = CountedRecord(section.values["file"], len(values), load.period, duration)
    return load


def _read_once(section: Section) -> history.LoadRecord:
    """A record may be long, and serves the usage, the load and each variant."""
    file, known = _load_file(section), section.reading.histories
    if repr(file) not in known:
        with section.blame("file"), gathered() as warnings:
            known[repr(file)] = history.read_history(file), warnings
    record, warnings = known[repr(file)]
    announce(warnings)
    return record


def _blocks(section: Section) -> Load:
    if "file" not in section:
        return _build(section, BlockLoad, {}, ("file",))
    with section.blame("file"):
        blocks = read_blocks(_load_file(section), section.stated_usage)
    own = {
        f"{blocks.quantity}_ranges": tuple(blocks.ranges),
        "cycles": tuple(blocks.cycles),
    }
    own |= {} if blocks.ratios is None else {"ratios": tuple(blocks.ratios)}
    for key in {"stress_ranges", "force_ranges", "pressure_ranges", *own} & section.values.keys():
        raise section.error(f"the file gives these, so leave out {key}", key)
    return _build(section, BlockLoad, own, (*tables.KEYS, "unit", "quantity"))


def _recorded(section: Section) -> Load:
    keys, record = ("ratio", "multiplier", "model", "resolution", "pressure"), section.table("record")
    section.allow("kind", "record", *keys)
    record.allow(*FILE_KEYS, "marginal", "seed")
    ranges, options = read_ranges(record), read_fields(section, MarkovLoad, keys)
    with section.blame():
        stand_in = MarkovLoad(ranges, 0, **options)  # refuses a bad option before sampling
        marginal, seed = record.choice("marginal", ("weibull", "lognormal"), "weibull"), record.count("seed", 1, 0)
        if section.reading.dry:
            section.reading.unchecked.append(
                imprecise("only-in-a-run", "The load is inferred from its record only in a run.")
            )
            return stand_in
        with section.reading.step("Fitting the load to its record"):
            return _inferred(tuple(ranges), marginal, seed).load(**options)


@functools.lru_cache(maxsize=1)  # for the variants
def _inferred(ranges: tuple[float, ...], marginal: str, seed: int) -> Any:
    from bayesfcg.calibration.load_record import infer_load

    return infer_load(ranges, marginal, seed=seed)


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
    states = tuple(read_load(state) for state in section.tables("states"))
    return _build(section, SwitchingLoad, {"states": states, "transitions": section.get("transitions", list, None)})


def read_load(section: Section) -> Load:
    """A load of any kind."""
    readers: dict[type, Callable[[Section], Load]] = {
        BlockLoad: _blocks,
        HistoryLoad: _history,
        MarkovLoad: _markov,
        SwitchingLoad: _switching,
        SpectralLoad: lambda section: _build(section, SpectralLoad, {}),
    }
    return read_kind(section, Load, readers)
