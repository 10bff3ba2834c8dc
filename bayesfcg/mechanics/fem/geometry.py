"""A computed crack path as an ordinary geometry."""

import functools
from dataclasses import KW_ONLY, InitVar, dataclass, field
from numbers import Integral
from typing import ClassVar

import numpy as np

from bayesfcg._parameters import Domain, Value, setting
from bayesfcg._spread import Executor
from bayesfcg.errors import InputError, unsafe
from bayesfcg.mechanics.fem._cache import Job, record
from bayesfcg.mechanics.fem._family import Family, severs, uncertain_dimensions
from bayesfcg.mechanics.fem.path import CrackPath, check_growth
from bayesfcg.mechanics.fem.plate import Plate
from bayesfcg.mechanics.fem.solution import check_number
from bayesfcg.mechanics.formula import Constants, FormulaTable, Layout, Row
from bayesfcg.mechanics.geometries.base import Geometry


@dataclass(frozen=True)
class FiniteElementGeometry(Geometry):
    """K_eq along the path that a plate's crack takes. The size is the crack's length along that path from its mouth.

    Making one computes the path, or finds it in the cache. The crack severs the part where it meets a hole or an edge.

    Parameters
    ----------
    plate
        Its thickness and its holes' ``x``, ``y`` and ``radius`` may be distributions, named as in ``hole1_x``.
    increment, max_length, refinement
        As in `grow`.
    reference_stress, reference_force
        One of them: the stress (MPa) or the force (kN) of a load that the plate's own loads stand for.
    points
        Collocation points for each uncertain dimension.
    executor
        Runs their paths, in place of a process for each core.
    """

    kind: ClassVar[str] = "finite-element"
    plate: Plate = setting()
    increment: float = setting("length")
    _: KW_ONLY
    reference_stress: float | None = setting("stress", default=None)
    reference_force: float | None = setting("force", default=None)
    max_length: float | None = setting("length", default=None)
    refinement: float = setting(default=1.0)
    points: int = setting(default=3)
    executor: InitVar[Executor] = None
    # The path travels in a saved calibration, which then opens without Gmsh.
    _saved: str = setting(default="", repr=False, compare=False)
    _family: Family = field(init=False, repr=False, compare=False, metadata={"setting": True})

    def __post_init__(self, executor: Executor) -> None:  # type: ignore[override]
        if not isinstance(self.plate, Plate):
            raise InputError(f"plate must be a Plate, not {type(self.plate).__name__}")
        given = [name for name in ("reference_stress", "reference_force") if getattr(self, name) is not None]
        if len(given) != 1:
            raise InputError("give one of reference_stress and reference_force: what the plate's loads stand for")
        check_number(given[0], getattr(self, given[0]), Domain(low=0))
        vars(self)["driven_by"] = given[0].removeprefix("reference_")
        if not isinstance(self.points, Integral) or not 2 <= self.points <= 9:
            raise InputError(f"points must be a whole number from 2 to 9, not {self.points!r}")
        check_growth(self.plate, self.increment, self.max_length, self.refinement)
        # The plate's distributions become this geometry's own parameters, so `domains` differs between instances.
        uncertain = uncertain_dimensions(self.plate)
        vars(self).update({name: value for name, (value, _) in uncertain.items()})
        vars(self)["domains"] = functools.partial(dict, {name: domain for name, (_, domain) in uncertain.items()})
        job = Job(self.plate, self.increment, self.max_length, self.refinement)
        family = Family.of(job, self.points, self._saved, executor)
        vars(self).update(_family=family, _saved=record(job._replace(plate=family.central.plate), family.central))

    @property
    def path(self) -> CrackPath:
        """The path, with each uncertain dimension at its median."""
        return self._family.central

    @property
    def paths(self) -> tuple[CrackPath, ...]:
        """The path at each collocation point of the uncertain dimensions."""
        return self._family.paths

    @property
    def surface_error(self) -> float | None:
        """The largest relative error in ∫ da / K³ against direct runs with one dimension at ±3 standard deviations."""
        return self._family.error

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust K."""
        found = [
            *next((path.warnings for path in (self.path, *self.paths) if path.warnings), ()),
            *self._family.warnings,
        ]
        if self.path.stop == "closed":
            found.append(
                unsafe(
                    "crack-closes",
                    f"The crack closes at a length of {self.path.size[-1]:.4g} mm and may arrest there. "
                    f"Lives are counted only up to {self.path.size[-2]:.4g} mm.",
                )
            )
        return tuple(found)

    @staticmethod
    def formula(size: float, p: Row) -> float:
        # Catmull and Rom's cubic joins ln Y at even steps in ln a, with one extra value at each end.
        steps = len(p.ln_factors) - 3
        place = min(np.log(size / p.start) / p.ln_span, 1.0) * steps if size > p.start else 0.0
        i = max(min(int(place.real), steps - 1), 0)
        t, a, b, c, d = place - i, p.ln_factors[i], p.ln_factors[i + 1], p.ln_factors[i + 2], p.ln_factors[i + 3]
        return np.exp(b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))))

    def named_values(self) -> dict[str, Value]:
        return {}

    def layout(self) -> Layout:
        return Layout(("start", "ln_span"), ("ln_factors",))

    def constants(self) -> Constants:
        curves = self._family.at(self.at_median().parameters())
        ln_factors = curves[:, 1:] - np.log(self.reference_stress or self.reference_force or np.nan)
        padded = np.pad(ln_factors, ((0, 0), (1, 1)), "reflect", reflect_type="odd")
        return {"start": self._family.start, "ln_span": np.exp(curves[:, 0]), "ln_factors": FormulaTable(padded)}

    def _end(self) -> Value:
        values = self.at_median().parameters()
        end = self._family.start * np.exp(np.exp(self._family.at(values, slice(1))[:, 0]))
        return end if any(np.ndim(value) for value in values.values()) else float(end[0])

    def max_size(self) -> Value:
        """Where the path ends. Short of a hole or an edge this is just beyond `valid_sizes`, so as to warn."""
        return self._end() * (1 if severs(self.path) else 1 + 2e-9)

    def valid_sizes(self) -> tuple[Value, Value]:
        return self._family.start * 0.999, self._end() * (1 + 1e-9)

    def check_fits(self, name: str, size: float) -> None:
        if size >= (limit := float(self.at_median().max_size())):
            causes = {"length": "max_length ends it", "closed": "the crack closes", "hole": "it meets a hole"}
            cause = causes.get(self.path.stop, "it meets an edge")
            raise InputError(f"{name} is {size:g} mm, but the crack's path is only {limit:.5g} mm long: there {cause}")
