"""The keys that hold a table of two columns, inline or in a file: profiles, a growth curve, and K against size."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from bayesfcg._parameters import Parametric, Value
from bayesfcg.io.columns import counted_in
from bayesfcg.io.table import SIZE, Column, read_table
from bayesfcg.mechanics.geometries import EdgeCrack, Geometry, IntensityTable, SurfaceCrack
from bayesfcg.mechanics.laws import GrowthCurve
from bayesfcg.mechanics.profiles import ResidualProfile, StressProfile
from bayesfcg.study import tables
from bayesfcg.study.objects import keys_of, read_fields, read_value
from bayesfcg.study.section import Section

P = TypeVar("P", bound=Parametric)

_FILE_KEYS = (*tables.KEYS, "size_unit", "unit")
_DEPTH = Column("depth", "length", ("depths", "x", "distance", "position"))
_STRESS = Column("stress", "stress", ("stresses", "residual stress", "sigma", "σ"))
_FACTOR = Column("factor", "number", ("factors", "stress factor", "normalised stress", "normalized stress", "Kt"))
_INTENSITY = Column("intensity", "intensity", ("K", "KI", "K1", "stress intensity", "SIF", "K/sigma", "K/σ"))


def _tabled(section: Section, kind: type[P], columns: dict[str, Column], others: Sequence[str] = ()) -> P:
    """An instance whose list fields come from the section itself, or from these ``columns`` of its file."""
    own: dict[str, Value] = {}
    section.allow(*others, *keys_of(kind), *(_FILE_KEYS if "file" in section else ["file"]))
    if "file" in section:
        for key in columns.keys() & section.values.keys():
            raise section.error(f"the file gives these, so leave out {key}", key)
        own = _read_columns(section, columns)
    given = read_fields(section, kind, [key for key in keys_of(kind) if key not in own])
    with section.blame():
        return kind(**given, **own)


def _read_columns(section: Section, columns: dict[str, Column]) -> dict[str, Value]:
    keys = [(one, "size_unit" if one.kind == "length" else "unit") for one in columns.values()]
    wanted = [replace(one, unit=section.get(key, str, None), unit_key=key) for one, key in keys]
    with section.blame("file"):
        table = read_table(section.path("file"), wanted, tables.read_options(section))
    return {key: table.numbers[column.key] for key, column in columns.items()}


def _read_stress_profile(section: Section) -> StressProfile:
    """Factors, or the stresses of an analysis together with the ``reference_stress`` that loaded it."""
    if "reference_stress" not in section and "stresses" not in section:
        return _tabled(section, StressProfile, {"depths": _DEPTH, "factors": _FACTOR})
    if not (reference := section.number("reference_stress", "stress")) > 0:
        raise section.error("must be above 0", "reference_stress")
    if "multiplier" in section:
        raise section.error("a stress profile has none; scale the load instead", "multiplier")
    found = _tabled(section, ResidualProfile, {"depths": _DEPTH, "stresses": _STRESS}, ["reference_stress"])
    return StressProfile(found.depths, tuple(stress / reference for stress in found.stresses))


def _read_profiled(kind: type[Geometry], section: Section) -> Geometry:
    section.allow("kind", *keys_of(kind))
    given = read_fields(section, kind, [key for key in keys_of(kind) if key != "stress_profile"])
    if "stress_profile" in section:
        given["stress_profile"] = _read_stress_profile(section.table("stress_profile"))
    with section.blame():
        return kind(**given)


def _read_intensities(section: Section) -> Geometry:
    return _tabled(section, IntensityTable, {"sizes": SIZE, "intensities": _INTENSITY}, ["kind"])


GEOMETRY_READERS: dict[type, Callable[[Section], Geometry]] = {
    EdgeCrack: partial(_read_profiled, EdgeCrack),
    SurfaceCrack: partial(_read_profiled, SurfaceCrack),
    IntensityTable: _read_intensities,
}


def read_residual_stress(section: Section) -> Value | ResidualProfile:
    """A number, a distribution or a profile."""
    given = section.values.get("residual_stress")
    if isinstance(given, dict) and "dist" not in given:
        return _tabled(section.table("residual_stress"), ResidualProfile, {"depths": _DEPTH, "stresses": _STRESS})
    return read_value(section, "residual_stress", "stress")


def read_curve(section: Section) -> GrowthCurve:
    """The ``[growth]`` section of a curve."""
    return _tabled(section, GrowthCurve, {"cycles": counted_in(section.usage), "sizes": SIZE}, ["law", "correlations"])
