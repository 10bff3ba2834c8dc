"""A few of the generated problems, and that the generator knows every feature of the package."""

import dataclasses
import itertools

import pytest

import bayesfcg as fcg
from bayesfcg.inspection.planning.policy import Policy
from bayesfcg.inspection.pod import POD

from .features import ALWAYS_SET, BASES, OPTIONS, kinds
from .problems import COSTLY, features_of, generate
from .verdicts import check

ONCE_WRONG = [
    ("dependence=correlations", "screening", "question=part"),
    ("dependence=draws", "screening", "question=fleet"),
    ("dependence=correlations", "repaired", "sized", "question=part"),
    ("uncertain-pod", "not-found", "question=plan"),
    ("dependence=draws", "sized", "question=plan"),
    ("scatter=random-field", "precise-reading", "peaks", "question=part"),
]
"""Release 0.2.0 dropped a term or a dependence in each of these."""


def assert_agrees(found):
    assert found.verdicts, found.refusal
    assert not [str(one) for one in found.verdicts if one.wrong]


@pytest.mark.parametrize("features", ONCE_WRONG, ids=" ".join)
def test_features_that_meet_keep_every_term(features):
    assert_agrees(check(1, features))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2, 4, 8, 9, 11, 13, 14, 18, 21, 30, 33, 42, 45, 163, 258])
def test_a_generated_problem_agrees_with_plain_simulation(seed):
    assert_agrees(check(seed))


def test_every_field_that_a_user_can_set_belongs_to_a_feature():
    fields = {one.name for cls in (fcg.Component, fcg.Inspection, POD, Policy) for one in dataclasses.fields(cls)}
    known = {*ALWAYS_SET, *(name for names in OPTIONS.values() for name in names)}
    assert {name for name in fields if not name.startswith("_")} == known


@pytest.mark.parametrize("feature", [f"{family}={kind}" for family in BASES for kind in kinds(family)])
def test_every_kind_makes_a_problem_by_itself(feature):
    if feature == "geometry=finite-element":
        pytest.importorskip("gmsh")
    assert generate(0, (feature, "question=part")).part.dimension >= 2


def test_the_seeds_hold_each_pair_of_cheap_features_of_service():
    drawn = [set(features_of(seed)) for seed in range(500)]
    pairs = [*map(set, itertools.combinations(OPTIONS.keys() - COSTLY, 2))]
    assert sum(any(pair <= one for one in drawn) for pair in pairs) > 0.98 * len(pairs)
