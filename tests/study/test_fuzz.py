"""A damaged study gets one message, never a traceback."""

import copy
import os
import tomllib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bayesfcg.errors import InputError, gathered
from bayesfcg.study.bundled import bundled_studies
from bayesfcg.study.plan import Plan, open_study
from bayesfcg.study.variants import read_variants

MANY = settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", 30)), suppress_health_check=list(HealthCheck))
ODD = [0, -1, 1, 0.5, 1e-300, 1e300, 10**400, float("inf"), float("-inf"), float("nan"), True, "", "x", "\0", "1 mm"]
ODD += ["0 mm", "-1 MPa", "1e999 mm", "9**9**9 mm", "__import__('os') mm", [], [[]], [1], ["a"], [{}], {}, {"dist": 1}]
ODD += [{"dist": "normal", "mean": 1, "sd": 1}, {"dist": "uniform", "low": "1 mm", "high": "9 mm"}, {"kind": "table"}]


def places(value):
    """Each table or list within a study, with each of its keys."""
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", bundled_studies())
@MANY
@given(data=st.data())
def test_a_changed_value_is_read_or_refused(name, data):
    study = open_study(name, dry=True)
    study.values["variants"] = study.values.get("variants", [])[-1:]
    found = list(places(study.values))
    holder, key = found[data.draw(st.integers(0, len(found) - 1))]
    others = [None, *ODD, *(owner[own] for owner, own in found)]
    if (value := copy.deepcopy(others[data.draw(st.integers(0, len(others) - 1))])) is None:
        del holder[key]
    else:
        holder[key] = value
    try:
        with gathered():
            for one in (study, *(variant.study for variant in read_variants(study))):
                assert Plan.read(one).seed >= 0
    except InputError as error:
        assert str(error).startswith(str(study.file)) and "\n" not in str(error), (key, value)


@MANY
@given(start=st.integers(0, 600), length=st.integers(0, 9), noise=st.binary(max_size=6))
def test_damaged_bytes_are_read_or_refused(tmp_path, start, length, noise):
    content, path = bundled_studies()["screening"].read_bytes(), tmp_path / "s.toml"
    path.write_bytes(damaged := content[:start] + noise + content[start + length :])
    try:
        assert open_study(path).values.keys() == tomllib.loads(damaged.decode("utf-8-sig")).keys()
    except InputError as error:
        assert str(error).startswith(str(path))
