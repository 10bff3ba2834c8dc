"""The scopes of a part's variables, and the dependence between them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bayesfcg as fcg
from bayesfcg._variables import Scope
from bayesfcg.engine.renewal import Renewal
from bayesfcg.engine.terms import Restart, ln_normal_share

U = np.random.default_rng(0).standard_normal((20_000, 3))


@settings(max_examples=10)
@given(st.floats(-0.8, 0.8), st.sampled_from([Scope.CRACK, Scope.PART]))
def test_a_restart_keeps_the_wider_scopes_and_the_dependence_of_the_flaw(pearson, scope):
    models = fcg.Paris(stats.lognorm(0.2, scale=1e-8), 3), fcg.ConstantGeometry(1), fcg.ConstantLoad(stats.norm(80, 5))
    part = fcg.Component(
        *models, initial_size=stats.lognorm(0.2), critical_size=20, correlations=[("initial_size", "C", pearson)]
    )
    renewal = Renewal(part, Restart(scope))
    new = np.random.default_rng(1).standard_normal((len(U), renewal.variables.dimension))
    before, after = part.realise(U), renewal.realise(renewal.renewed(U, new), new, 0.0)
    assert np.array_equal(before.load.stress_range, after.load.stress_range)
    assert np.array_equal(before.law.C, after.law.C) == (scope == Scope.CRACK)
    assert np.corrcoef(after.initial_size, after.law.C)[0, 1] == pytest.approx(pearson, abs=0.03)
    assert not np.allclose(before.initial_size, after.initial_size)


@given(st.floats(-30, 30), st.floats(0.01, 5))
def test_the_share_of_a_normal_holds_far_out_in_either_tail(low, width):
    nearer = abs(low + width / 2) - width / 2
    share = stats.norm.sf(nearer) - stats.norm.sf(nearer + width)
    assert ln_normal_share(np.array(low), np.array(low + width)) == pytest.approx(np.log(share), rel=1e-6, abs=1e-9)
