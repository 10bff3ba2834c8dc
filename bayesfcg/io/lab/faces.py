"""Several measures of one crack: front and back, left and right, their average, or its depth and its length."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from bayesfcg.errors import remark, unsafe
from bayesfcg.io.grid import listing
from bayesfcg.records import Record, Specimen

_FACE = "(?:face|side|tip)"
_WORDS = {
    "face": f"(?:front|back|rear|left|right|lh|rh)(?:[ _]{_FACE})?|{_FACE}[ _]?[ab12]",
    "average": "average|avg|ave|mean",
    "depth": "depth",
    "half length": "half[ _-]?length",
    "length": "(?:surface[ _])?length|2c",
}
_MEASURES = {kind: re.compile(rf"(?i)(?<![^\W\d_])(?:{words})(?![^\W_])") for kind, words in _WORDS.items()}
_INITIALS = re.compile(r"(?i)(.*[\d _-]|)([FBLR]|top|bottom|near|far)")
_PAIRS = ({"f", "b"}, {"l", "r"}, {"top", "bottom"}, {"near", "far"})
_MOST_APART = 0.25  # of their mean. ASTM E647 allows a quarter of the thickness, which need not be known.


def measure_in(name: str) -> tuple[str, str, str]:
    """What is left of a name such as "S1 front" without the measure; the kind of measure; and the words for it."""
    for kind, pattern in _MEASURES.items():
        if found := pattern.findall(name):
            return (
                " ".join(re.sub(r"[_,:()\[\]]", " ", pattern.sub(" ", name)).split()).strip(" -"),
                kind,
                " ".join(found),
            )
    return name, "", ""


def joined(source: str, records: Sequence[Record]) -> tuple[list[Record], tuple[str, ...]]:
    """The records, with those as one whose names differ only in the measure. Return the warnings too."""
    groups: dict[tuple[str, bool], list[Record]] = {}
    for record in records:
        stem, kind, _ = measure_in(record.name) if isinstance(record, Specimen) else (record.name, "", "")
        groups.setdefault((stem, bool(kind)), []).append(record)
    found, warnings, names, sources = list[Record](), list[str](), list[str](), list[str]()
    for (stem, has_measure), group in groups.items():
        measures = [one for one in group if isinstance(one, Specimen)]
        whole = _as_one(source, measures, warnings) if has_measure and _are_alike(measures) else None
        if whole is None:
            found += group
        elif (stem, False) not in groups:  # or else the table has the crack itself, beside its faces
            found.append(replace(whole, name=stem or "1"))
        names += [stem or "1"] if whole else []
        sources += [one.name for one in group] if whole else []
    if names:
        how = "with the average of its faces, or with its depth as the size"
        warnings.append(remark("faces-joined", f"{source}: {listing(sources)} were read as {listing(names)}, {how}"))
    return found, (*warnings, *_on_initials(source, [one.name for one in found if isinstance(one, Specimen)]))


def _are_alike(measures: list[Specimen]) -> bool:
    """Records under different loads, or with different dimensions, are not of one specimen whatever their names."""
    conditions = ((one.own_load | one.own_dimensions).values() for one in measures)
    own = [[0.0 if value is None else float(np.median(value)) for value in values] for values in conditions]
    return len(own) > 1 and np.allclose(own, own[0], rtol=0.03)


def _as_one(source: str, measures: list[Specimen], warnings: list[str]) -> Specimen | None:
    of = {kind: [one for one in measures if measure_in(one.name)[1] == kind] for kind in _WORDS}
    lengths, names = of["length"] + of["half length"], listing(one.name for one in measures)
    if len(of["average"]) == 1 and len(of["face"]) == len(measures) - 1:
        return of["average"][0]
    if len(of["depth"]) == len(lengths) == 1 and len(measures) == 2:
        whole = _with_lengths(of["depth"][0], lengths[0], 2 if of["half length"] else 1)
    else:
        whole = _average(source, measures, warnings) if len(of["face"]) == len(measures) else None
    if whole is None:
        cause = f"{names} look like measures of one crack, but do not go together, so each counts as a specimen"
        warnings.append(
            unsafe("faces-apart", f"{source}: {cause}; rename them if they are several, or else give their average")
        )
    return whole


def _with_lengths(depths: Specimen, lengths: Specimen, factor: float) -> Specimen | None:
    known = dict(zip(lengths.cycles, factor * lengths.sizes, strict=True))
    found = np.array([known.get(cycles, np.nan) for cycles in depths.cycles])
    return None if np.isnan(found).all() else replace(depths, lengths=found)


def _average(source: str, faces: list[Specimen], warnings: list[str]) -> Specimen | None:
    """The mean size where every face was read or, if the sizes were set and not the counts, the mean count."""
    first = faces[0]
    if all(np.array_equal(one.sizes, first.sizes) for one in faces):
        counts = np.array([one.cycles for one in faces])
        agree = np.ptp(counts, axis=0).max() <= _MOST_APART * np.ptp(counts)
        return replace(first, cycles=counts.mean(axis=0)) if agree else None
    common = reduce(np.intersect1d, (one.cycles for one in faces))
    every = np.unique(np.concatenate([one.cycles for one in faces]))
    if len(common) < len(every) / 2:
        return None
    places = [np.searchsorted(one.cycles, common) for one in faces]
    sizes = np.array([one.sizes[own] for one, own in zip(faces, places, strict=True)])
    names = listing(one.name for one in faces)
    if lost := len(every) - len(common):
        warnings.append(
            remark("rows-skipped", f"{source}: skipped {lost} counts at which not all of {names} were read")
        )
    if (apart := np.max(np.ptp(sizes, axis=0) / sizes.mean(axis=0))) > _MOST_APART:
        cause = f"{names} were averaged as one crack, but differ by up to {apart:.0%}"
        warnings.append(unsafe("faces-differ", f"{source}: {cause}; check the test, or rename them if they are two"))
    return replace(first.only(places[0]), sizes=sizes.mean(axis=0))


def _on_initials(source: str, names: list[str]) -> list[str]:
    """S1F and S1B may be two faces, or two specimens."""
    groups: dict[str, dict[str, str]] = {}
    for found in filter(None, map(_INITIALS.fullmatch, names)):
        groups.setdefault(found[1], {})[found[2].lower()] = found[0]
    if not (unclear := [name for own in groups.values() if set(own) in _PAIRS for name in own.values()]):
        return []
    cause = f"{listing(unclear)} were each read as a specimen, but may be the faces or the tips of one crack"
    return [
        unsafe("faces-apart", f"{source}: {cause}; if so, end their names in 'front' and 'back', or else rename them")
    ]
