"""Sobol indices: which inputs the variance of an output comes from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import ndtri

from bayesfcg._display import Shown
from bayesfcg.errors import InputError
from bayesfcg.reliability.joint import Joint
from bayesfcg.reliability.limit_state import Function, LimitState, RandomVariables
from bayesfcg.reliability.line_sampling import normal_points
from bayesfcg.reliability.simulation import Progress, child_generator, whole_number

_BATCHES = 16


@dataclass(frozen=True)
class SobolIndices(Shown):
    """Shares of the output's variance, by group of inputs.

    Attributes
    ----------
    first_order
        What knowing the group exactly would remove, on average.
    total
        What would remain if everything else were known.
    error
        The larger of the standard errors of the two.
    ranked
        Whether the output was infinite in places, so that the indices are those of its normal scores.
    """

    first_order: dict[str, float]
    total: dict[str, float]
    error: dict[str, float]
    ranked: bool
    evaluations: int


def sobol_indices(
    model: Function,
    variables: RandomVariables,
    groups: Sequence[str] | None = None,
    samples: int = 8192,
    seed: int = 1,
    progress: Progress | None = None,
) -> SobolIndices:
    """Estimate Sobol indices by the formulas of Saltelli and others (2010), the largest total first.

    The errors are the scatter between 16 independently scrambled Sobol sequences.

    Parameters
    ----------
    model
        Maps ``(n, d)`` to ``(n,)``.
    variables
        A list of frozen `scipy.stats` distributions, or a `StandardMap`.
    groups
        A name for each standard normal coordinate; equal names form a group. Variables that a `Joint` correlates
        always share a group, since their shares cannot be told apart.
    samples
        The model is run this many times for each group, and twice more.
    """
    state = LimitState(model, variables)
    size, rows = state.dimension, -(-whole_number(samples, "samples", least=256) // _BATCHES)
    joint = state.variables if isinstance(state.variables, Joint) else Joint([])
    names = list(groups or joint.names or (f"variable {i + 1}" for i in range(size)))
    if len(names) != size:
        raise InputError(f"there are {len(names)} group names for {size} variables")
    links = joint.links
    labels = np.array(merged(names, [(names[i], names[j]) for i, j in links]))
    distinct = list(dict.fromkeys(labels.tolist()))

    values = np.empty((_BATCHES, len(distinct) + 2, rows))
    for batch in range(_BATCHES):
        both = normal_points(rows, np.arange(2 * size), 2 * size, child_generator(seed, batch))
        a, b = both[:, ::2], both[:, 1::2]
        values[batch, :2] = state(a), state(b)
        for i, name in enumerate(distinct):
            values[batch, 2 + i] = state(np.where(labels == name, b, a))
        if progress:
            progress((batch + 1) / _BATCHES)
    if state.undefined:
        raise InputError(f"the model is NaN at {state.undefined:,} of {state.evaluations:,} points")
    if values.min() == values.max() or (np.isfinite(values).all() and values.std() < 1e-13 * abs(values.mean())):
        raise InputError("the output does not vary, so it has no Sobol indices")
    if ranked := not np.isfinite(values).all():
        from scipy.stats import rankdata  # slow to import

        values = ndtri((rankdata(values).reshape(values.shape) - 0.5) / values.size)
    values = (values - values[:, :2].mean()) / values[:, :2].std()
    change = values[:, 2:] - values[:, :1]
    first, total = (values[:, 1:2] * change).mean(axis=2), (change**2).mean(axis=2) / 2
    variance = (values[:, :2] ** 2).mean(axis=(1, 2))[:, None]
    error = np.max([(one - one.mean(axis=0) * variance).std(axis=0, ddof=1) for one in (first, total)], axis=0)
    order = np.argsort(-total.mean(axis=0), kind="stable")
    first_order, whole, errors = (
        {distinct[i]: float(column[i]) for i in order}
        for column in (first.mean(axis=0), total.mean(axis=0), error / np.sqrt(_BATCHES))
    )
    return SobolIndices(first_order, whole, errors, ranked, state.evaluations)


def merged(names: Sequence[str], links: Sequence[tuple[str, str]]) -> list[str]:
    """Replace each name by those of all that a chain of ``links`` joins it to, such as ``"ln_C + m"``."""
    index = {name: i for i, name in enumerate(dict.fromkeys(names))}
    graph = np.zeros((len(index), len(index)))
    for first, second in links:
        graph[index[first], index[second]] = 1
    family = scipy.sparse.csgraph.connected_components(graph, directed=False)[1]
    joined = {
        name: " + ".join(other for other, j in index.items() if family[j] == family[i]) for name, i in index.items()
    }
    return [joined[name] for name in names]
