"""The warnings that a forecast takes over from the POD curves, the readings and the repairs that it rests on."""

from collections.abc import Iterable

from bayesfcg._parameters import Value, origin_of
from bayesfcg.engine.renewal import Renewal
from bayesfcg.engine.terms import Curve, Measured, Record, Restart, curves_of
from bayesfcg.errors import reworded, unsafe
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.inferred_flaw import FlawPosterior
from bayesfcg.prediction.validity import usual_points, warnings_about


def inherited_warnings(component: Component, records: Iterable[Record]) -> list[str]:
    """Those of some parts that each started as the ``component``."""
    spans = tuple(span for record in records for span in record)
    found = policy_warnings(component, curves_of(spans), (span.restart for span in spans if span.restart))
    scatter = component.population.scatter if component.population else component.scatter
    if scatter and any(isinstance(term, Measured) for span in spans for term in span.terms):
        found += scatter.forecast_doubts
    return found


def policy_warnings(component: Component, curves: Iterable[Curve], restarts: Iterable[Restart]) -> list[str]:
    """Those of some POD curves, and of the cracks that some repairs or replacements start."""
    found: list[str] = []
    for curve in curves:
        found += getattr(curve, "warnings", ())
        if any(_tied(component, value) for value in getattr(curve, "uncertain", dict)().values()):
            found.append(_independent("A parameter of a POD curve"))
    for restart in dict.fromkeys(restarts):
        found += _new_crack_warnings(component, Renewal(component, restart))
    return found


def _new_crack_warnings(component: Component, renewal: Renewal) -> list[str]:
    """Those that the new crack draws, and the component's own does not."""
    if renewal.new_size is None:
        return []
    variables = component.layout.extended("new", renewal.variables.blocks)
    u = usual_points(variables.dimension)
    parts = renewal.realise(component.layout.within(u), variables.of("new", u), 0.0)
    own = warnings_about(parts, component.population.coverage if component.population else None)
    found = [reworded(one, f"After a repair: {one}") for one in own if one not in component.warnings]
    if _tied(component, renewal.new_size):
        found.append(_independent("new_size"))
    return found


def _tied(component: Component, value: Value) -> bool:
    """Whether a distribution was drawn or inferred together with some of the component's inputs."""
    sources = {id(_source_of(one)) for one in component.inputs.joint.marginals if _source_of(one) is not None}
    return id(_source_of(value)) in sources or origin_of(value, FlawPosterior) is not None


def _source_of(value: Value) -> object:
    return getattr(origin_of(value, object), "draws", None)


def _independent(subject: str) -> str:
    said = (
        f"{subject} was drawn or inferred together with the part's growth or inputs, but counts as independent of them."
    )
    return unsafe("dependence-lost", said)
