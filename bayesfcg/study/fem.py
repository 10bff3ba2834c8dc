"""A geometry of ``kind = "finite-element"``: its keys, and what a study reports of it."""

import dataclasses
from typing import Any

from bayesfcg import report
from bayesfcg._parameters import Domain, setting
from bayesfcg.errors import announce, imprecise
from bayesfcg.mechanics import fem
from bayesfcg.mechanics.fem._family import uncertain_dimensions
from bayesfcg.mechanics.fem.path import check_growth
from bayesfcg.mechanics.geometries import ConstantGeometry, Geometry
from bayesfcg.study.cracks import GEOMETRY_READERS
from bayesfcg.study.objects import build, keys_of, read_fields, read_kind
from bayesfcg.study.outcome import Outcome
from bayesfcg.study.section import Section

_LENGTHS = ("increment", "max_length")
_REFERENCES = {"reference_stress": "stress", "reference_force": "force"}
_PLACED = {"supports": fem.Support, "forces": fem.Force, "tractions": fem.Traction}


@dataclasses.dataclass(frozen=True)
class _Unsolved(ConstantGeometry):
    """Stands in for a geometry whose path is not to be computed. It has the same uncertain dimensions."""

    plate: fem.Plate = setting(default=None)
    quantity: str = setting(default="stress")

    def __post_init__(self) -> None:
        uncertain = uncertain_dimensions(self.plate)
        domains = {"factor": Domain()} | {name: domain for name, (_, domain) in uncertain.items()}
        vars(self).update({name: value for name, (value, _) in uncertain.items()})
        vars(self).update(kind=fem.FiniteElementGeometry.kind, driven_by=self.quantity, domains=domains.copy)


def read_geometry(section: Section) -> Geometry:
    """A geometry of any kind."""
    return read_kind(section, Geometry, {fem.FiniteElementGeometry: _read_plate, **GEOMETRY_READERS})


def _read_plate(section: Section) -> Geometry:
    """Read the table, and compute the crack's path."""
    section.allow("kind", *keys_of(fem.Plate), *_LENGTHS, *_REFERENCES, "refinement", "points")
    fields = read_fields(section, fem.Plate, (*fem.Plate.domains(), "plane"))
    fields |= {key: _points(section, key) for key in ("outline", "crack")}
    fields |= {key: [_placed(item, kind) for item in section.tables(key)] for key, kind in _PLACED.items()}
    holes = section.tables("holes")
    for hole in holes:
        hole.allow(*keys_of(fem.Hole))
    section.get("increment")
    units = dict.fromkeys(_LENGTHS, "length") | _REFERENCES | {"refinement": None}
    settings = {key: section.number(key, unit) for key, unit in units.items() if key in section}
    if "points" in section:
        settings["points"] = section.count("points")
    with section.blame():
        plate = fem.Plate(**fields, holes=[build(hole, fem.Hole) for hole in holes])
        if not section.reading.dry or len(references := settings.keys() & _REFERENCES) != 1:
            with section.reading.step("Growing the crack by finite elements"):
                return fem.FiniteElementGeometry(plate, **settings, executor=section.reading.executor)
        check_growth(plate, settings["increment"], settings.get("max_length"), settings.get("refinement", 1.0))
        section.reading.unchecked.append(
            imprecise("only-in-a-run", "The crack's path is computed, and sizes checked against it, only in a run.")
        )
        return _Unsolved(plate=plate, quantity=_REFERENCES[references.pop()])


def _points(section: Section, key: str) -> list[tuple[float, ...]]:
    items = {f"{key}[{number}]": item for number, item in enumerate(section.get(key, list), 1)}
    listed = dataclasses.replace(section, values=items)
    return [_pair(listed, name, "length") for name in items]


def _pair(section: Section, key: str, unit: str) -> tuple[float, ...]:
    if len(section.get(key, list)) != 2:
        raise section.error(f"expected two values, x and y, not {section.values[key]!r}", key)
    return tuple(section.numbers(key, unit))


def _placed(section: Section, kind: Any) -> Any:
    section.allow(*keys_of(kind))
    values: dict[str, Any] = {}
    for field in dataclasses.fields(kind):
        key = field.name
        if key not in section and field.default is not dataclasses.MISSING:
            continue
        if key == "along":
            values[key] = _points(section, key)
        elif field.metadata["unit"]:
            values[key] = _pair(section, key, field.metadata["unit"])
        else:
            values[key] = section.get(key, int if key == "hole" else str)
    with section.blame():
        return kind(**values)


def describe_path(geometry: Geometry | None, outcome: Outcome) -> None:
    """Add the crack's path, its quality and its plots, if the geometry has one."""
    if not isinstance(geometry, fem.FiniteElementGeometry):
        return
    announce(geometry.warnings)
    path, others = geometry.path, geometry.paths if geometry.uncertain() else ()
    columns = {key: getattr(path, key) for key in ("x", "y", "K_I", "K_II")}
    outcome.results["crack_path"] = [
        dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
    ]
    outcome.results["finite_element"] = {
        "stop": path.stop,
        "length": path.size[-1],
        "paths": len(geometry.paths),
        "mismatch": abs(path.mismatch).max(),
        "surface_error": geometry.surface_error,
    }
    outcome.figures["mesh"] = lambda axes: report.plot_crack_path(path, axes)
    outcome.figures["crack-path"] = lambda axes: report.plot_crack_path(path, axes, zoom=True, others=others)
