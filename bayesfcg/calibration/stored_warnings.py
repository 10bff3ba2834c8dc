"""The warnings of a stored fit. Releases before 0.3.0 stored only their text, which this migration gives a kind."""

from collections.abc import Sequence

from bayesfcg.errors import Rank, WarningText, kind_of

_RELEASED = {
    "fall toward a threshold": ("law-misses-steep-end", Rank.IMPRECISE),
    "Some cracks did not grow": ("arrests-left-out", Rank.IMPRECISE),
    "Raise max_readings": ("readings-thinned", Rank.IMPRECISE),
    "lies within the range to which the fit is limited": ("outside-fitted-range", Rank.NOTE),
    "was left out.": ("outlier-left-out", Rank.UNSUPPORTED),
    "extrapolates: the specimens had": ("chosen-value-extrapolates", Rank.UNSUPPORTED),
    "rests mostly on its prior": ("few-specimens", Rank.UNSUPPORTED),
    "The tests hardly identify": ("unidentified-parameter", Rank.UNSUPPORTED),
}
"""A phrase of each warning that those releases ranked below the gravest. Their wording can no longer change."""


def with_kinds(warnings: Sequence[str]) -> list[Sequence]:
    """The two arguments of `restored`, as plain values."""
    return [warnings, [kind_of(one) for one in warnings]]


def restored(texts: Sequence[str], kinds: Sequence[Sequence] | None) -> tuple[str, ...]:
    """The warnings with these texts, and with the ``kinds`` that `kind_of` gave, if the file has them."""
    if kinds is None:
        kinds = [next((kind for phrase, kind in _RELEASED.items() if phrase in text), ()) for text in texts]
    return tuple(WarningText(text, *kind) for text, kind in zip(texts, kinds, strict=True))
