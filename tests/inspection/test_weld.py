"""A weld toe under a Weibull load and a plan, against a script that shares nothing with the package."""

import numpy as np
import pytest
import waiting_studies
import weld_script

import bayesfcg as fcg


@pytest.mark.slow
def test_each_interval_has_the_pf_of_plain_monte_carlo(tmp_path):
    (tmp_path / "weld.toml").write_text(waiting_studies.STUDIES["weld-given"])
    plan = fcg.run_study(tmp_path / "weld.toml", tmp_path / "out")["plan"]
    pf, cov = weld_script.interval_pf()
    assert np.all(np.abs(np.log(plan["interval_pf"] / pf)) < 3.5 * np.hypot(plan["interval_cov"], cov))
