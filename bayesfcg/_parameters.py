"""What laws, geometries, loads and scatter models share: named parameters that may be uncertain."""

import copy
import dataclasses
import functools
import hashlib
import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar, Self, TypeAlias, TypeVar

import numpy as np

from bayesfcg.errors import InputError

Value: TypeAlias = Any
"""A number, or a frozen ``scipy.stats`` distribution. In a batch of sampled parts, an array."""

Origin = TypeVar("Origin")

UNITS = {"length": "mm", "stress": "MPa", "pressure": "MPa", "force": "kN", "intensity": "MPa·√m", "rate": "mm/cycle"}


@dataclass(frozen=True)
class Domain:
    """The kind of unit of a parameter and the open interval that it lies in; ``closed`` admits the ends."""

    unit: str | None = None
    low: float = -math.inf
    high: float = math.inf
    closed: bool = False

    def check(self, name: str, value: Value) -> None:
        """Refuse a number, or a distribution's median, outside the domain. A tensor has no value yet."""
        if is_tensor(value):
            return
        if isinstance(value, np.ndarray) and value.size != 1:
            raise InputError(
                f"{name} must be one number or a frozen scipy.stats distribution, not an array of {value.size}; "
                "for several values, make one model for each"
            )
        if is_random(value) and np.size(value.ppf(0.5)) != 1:
            raise InputError(f"{name} must be one distribution, but its arguments are arrays")
        if isinstance(value, bool) or not (is_random(value) or isinstance(value, Real | np.ndarray)):
            raise InputError(f"{name} must be a number or a frozen scipy.stats distribution, not {value!r}")
        centre = median(value)
        if self.low < centre < self.high or (self.closed and centre in (self.low, self.high)):
            return
        above, below = ("at least", "at most") if self.closed else ("above", "below")
        limits = [f"{word} {end:g}" for word, end in ((above, self.low), (below, self.high)) if math.isfinite(end)]
        wanted = " and ".join(limits) if limits and math.isfinite(centre) else "a finite number"
        raise InputError(f"{'the median of ' if is_random(value) else ''}{name} must be {wanted}, not {centre:g}")


def parameter(
    unit: str | None = None, low: float = -math.inf, high: float = math.inf, closed: bool = False, **field: Any
) -> Any:
    """Declare a numeric field of a dataclass, with its `Domain`. Other keywords go to `dataclasses.field`."""
    return dataclasses.field(metadata={"domain": Domain(unit, low, high, closed)}, **field)


def setting(unit: str | None = None, **field: Any) -> Any:
    """Declare a field that is never uncertain: a word, a flag, or a list of numbers with the given kind of unit."""
    return dataclasses.field(metadata={"setting": True, "unit": unit}, **field)


def number_list(
    name: str,
    values: Any,
    low: float = 0,
    high: float = math.inf,
    closed: bool = False,
    rising: bool = False,
    never_falling: bool = False,
) -> tuple[float, ...]:
    """Check a setting that is a list of finite numbers above ``low`` (or at it, if ``closed``) and below ``high``."""
    try:
        numbers = np.atleast_1d(np.asarray(values, float))
    except (TypeError, ValueError):
        numbers = np.empty(0)
    if numbers.ndim != 1 or not numbers.size or values is None:
        raise InputError(f"{name} must be a list of one or more numbers")
    inside = np.isfinite(numbers) & (numbers >= low if closed else numbers > low) & (numbers < high)
    for i in np.flatnonzero(~inside):
        limits = [f"{'at least' if closed else 'above'} {low:g}"] if math.isfinite(low) else []
        wanted = " and ".join(["finite", *limits, *([f"below {high:g}"] if math.isfinite(high) else [])])
        raise InputError(f"entry {i + 1} of {name} must be {wanted}, not {numbers[i]:g}")
    for i in np.flatnonzero(rising & (np.diff(numbers) <= 0)):
        raise InputError(f"{name} must rise, but entry {i + 2} is {numbers[i + 1]:g} after {numbers[i]:g}")
    for i in np.flatnonzero(never_falling & (np.diff(numbers) < 0)):
        raise InputError(f"{name} may not fall, but entry {i + 2} is {numbers[i + 1]:g} after {numbers[i]:g}")
    return tuple(numbers.tolist())


def is_random(value: Any) -> bool:
    """Whether a value is a distribution."""
    return hasattr(value, "ppf")


def origin_of(value: Value, kind: type[Origin]) -> Origin | None:
    """What a distribution that the package has made comes from, if that is of this ``kind``."""
    origin = getattr(getattr(value, "dist", None), "origin", None)
    return origin if isinstance(origin, kind) else None


def identity_of(value: Any) -> Hashable:
    """A key that is equal for models, distributions and numbers that are written alike, whichever objects they are."""
    if isinstance(value, Parametric):
        return identity_of([type(value), *(getattr(value, one.name, None) for one in dataclasses.fields(value))])
    if is_random(value) and hasattr(value, "dist"):
        tables = [one for one in vars(value.dist).values() if isinstance(one, np.ndarray)]
        return identity_of([type(value.dist), *arguments_of(value)[1].values(), *tables])
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, list | tuple):
        return tuple(map(identity_of, value))
    return f"{float(value):.12g}" if isinstance(value, Real) else value  # a change of unit may round differently


def is_tensor(value: object) -> bool:
    """Whether a value is a PyTensor variable, which only `bayesfcg.pymc` can use."""
    return hasattr(value, "owner") and hasattr(value, "broadcastable")


def refuse_tensors(*models: "Parametric", advice: str) -> None:
    """Refuse a tensor where a number or a distribution is needed."""
    for name in (name for model in models for name, value in model.parameters().items() if is_tensor(value)):
        raise InputError(f"{name} is a PyMC variable, which has no value here; {advice}")


def median(value: Value) -> float:
    """The number itself, or a distribution's median. For a tensor it is NaN, which passes every check."""
    if is_tensor(value):
        return math.nan
    return float(np.asarray(value.ppf(0.5) if is_random(value) else value).item())


@dataclass(frozen=True)
class Parametric:
    """A frozen dataclass whose numeric fields may each be a number or a distribution."""

    kind: ClassVar[str]
    """The name that a study file uses."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "__repr__" not in vars(cls):  # a dataclass would write its own, with each distribution's address in memory
            cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        values = {one.name: getattr(self, one.name, None) for one in dataclasses.fields(self) if one.repr}
        given = (f"{name}={_written(value)}" for name, value in values.items() if value is not None)
        return f"{type(self).__name__}({', '.join(given)})"

    def __post_init__(self) -> None:
        for name, value in self.parameters().items():
            if value is not None:
                self.domains()[name].check(name, value)

    @classmethod
    def domains(cls) -> dict[str, Domain]:
        """The domain of each parameter, in the order of the fields."""
        return dict(_domains(cls))  # type: ignore[arg-type]

    @classmethod
    def kinds(cls) -> dict[str, type[Self]]:
        """Every subclass that names a ``kind``, by that name."""
        found = {cls.kind: cls} if "kind" in vars(cls) else {}
        for subclass in cls.__subclasses__():
            found = subclass.kinds() | found
        return found

    @classmethod
    def holding(cls, **values: Value) -> Self:
        """A model made from the sampled values of another, which are not checked again."""
        model = object.__new__(cls)
        vars(model).update(values)
        return model

    def parameters(self) -> dict[str, Value]:
        """The value of each parameter, None where it is not given."""
        return {name: getattr(self, name) for name in self.domains()}

    def uncertain(self) -> dict[str, Value]:
        """The parameters that are distributions."""
        return {name: value for name, value in self.parameters().items() if is_random(value)}

    def sampled(self, values: Mapping[str, Any]) -> Self:
        """A copy that holds sampled values, each moved to the nearest end of its domain if it lies outside."""
        batch, domains = copy.copy(self), self.domains()
        for name, value in values.items():
            object.__setattr__(batch, name, np.clip(value, domains[name].low, domains[name].high))
        return batch

    def at_median(self) -> Self:
        """A copy with every distribution replaced by its median."""
        return self.sampled({name: median(value) for name, value in self.uncertain().items()})


def _written(value: object) -> str:
    """`repr`, but with a distribution as it is written, and with a long list or a result cut short."""
    if hasattr(value, "dist") and is_random(value):
        family, arguments = arguments_of(value)
        return f"{family}({', '.join(f'{name}={number:.6g}' for name, number in arguments.items())})"
    if isinstance(value, list | tuple) and len(value) > 8:
        return f"<{len(value):,} values>"
    return f"<{type(value).__name__}>" if hasattr(value, "to_frame") or is_random(value) else repr(value)


@functools.cache
def _domains(model: type) -> dict[str, Domain]:
    fields = dataclasses.fields(model)
    return {f.name: f.metadata.get("domain", Domain()) for f in fields if not f.metadata.get("setting")}


def matrix(values: Sequence[Value]) -> np.ndarray:
    """Stack numbers and equally long arrays as columns. Numbers alone give one row, which stands for every sample."""
    rows = max((getattr(value, "size", 1) for value in values), default=1)
    table = np.empty((rows, len(values)), np.result_type(float, *values))
    for i, value in enumerate(values):
        table[:, i] = value
    return table


def records(fields: np.dtype, **values: Value) -> np.ndarray:
    """`matrix` with named columns, which a kernel reads as ``table[i].name``. All ``fields`` are floats."""
    return matrix([values[name] for name in fields.names or ()]).view(fields).ravel()


def float_fields(*names: str) -> np.dtype:
    """The type of `records` with these columns."""
    return np.dtype([(name, float) for name in names], align=True)


def arguments_of(distribution: Any) -> tuple[str, dict[str, float]]:
    """A frozen SciPy distribution's family, and its arguments by name: the shapes, then loc and scale."""
    names = [*(distribution.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0.0, "scale": 1.0} | dict(zip(names, distribution.args, strict=False)) | distribution.kwds
    return distribution.dist.name, {name: float(given[name]) for name in names}
