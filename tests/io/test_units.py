import math
import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bayesfcg.errors import InputError
from bayesfcg.io import units
from bayesfcg.io.units import cycles_factor, factor, quantity

KSI, KSI_ROOT_INCH = 6.894757, 1.098843  # the usual seven-digit factors to MPa and MPa·√m
SPELLINGS = [
    ("length", 25.4, ["in", "in.", "Inches", '"']),
    ("length", 0.0254, ["mil", "mils", "thou"]),
    ("length", 0.001, ["um", "µm", "μm", "micrometer"]),
    ("length", 1, ["mm", "MM", "Mm", " mm "]),
    ("length", 914.4, ["yard"]),
    ("stress", 1, ["MPa", "mpa", "N/mm^2", "N/mm²", "N/mm2", "N mm^-2", "MN/m**2", "megapascal"]),
    ("stress", KSI, ["ksi", "kip/in^2"]),
    ("stress", 9.80665, ["kgf/mm^2"]),
    ("force", 4.448222, ["kip"]),
    ("force", 1e3, ["MN"]),
    ("force", 1e-6, ["mN"]),
    ("intensity", 1, ["MPa*m^0.5", "MPa√m", "MPa·√m", "MPa sqrt(m)", "MPa*m^(1/2)", "MPa.m^1/2", "MN m^-3/2"]),
    ("intensity", KSI_ROOT_INCH, ["ksi*in^0.5", "ksi√in.", "ksi-in^.5", "ksi in½"]),
    ("intensity", 1000**-0.5, ["N/mm^1.5", "MPa*mm^0.5", "N/mm^(3/2)"]),
    ("rate", 1000, ["m/cycle", "m per cycle", "m/cyc"]),
    ("rate", 0.001, ["mm/kcycle"]),
]


@pytest.mark.parametrize(("kind", "expected", "spellings"), SPELLINGS)
def test_spellings(kind, expected, spellings):
    assert {unit: factor(unit, kind) for unit in spellings} == pytest.approx(dict.fromkeys(spellings, expected), 1e-6)


def test_own_names_agree_with_pint():
    for name in ["cm", "m", "um", "nm", "inch", "thou", "ft", "N", "kN", "lbf", "kip", "Pa", "GPa", "psi", "ksi"]:
        size, dimension = units._NAMES[name.lower()]
        assert units._from_pint(name) == (pytest.approx(size, rel=1e-12), dimension)


def test_quantities():
    assert quantity("152.4 mm", "length") == 152.4
    assert quantity("−1.2e1ksi", "stress") == pytest.approx(-12 * KSI, rel=1e-6)
    assert quantity("65 ksi*in^0.5", "intensity") == pytest.approx(65 * KSI_ROOT_INCH, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("12", "length", "no unit.*'12 mm'"),
        (12, "stress", "no unit"),
        ("mm", "length", "not a number"),
        ("nan mm", "length", "not a number"),
        ("1e999 mm", "length", "too large"),
        ("1,5 mm", "length", "decimal point"),
        ("1 500 mm", "length", "grouping"),
        ("12 MPa", "length", "a unit of stress, not of length.*'mm'"),
        ("12 MPa*m", "intensity", "not a unit of stress intensity"),
        ("12 mm", "rate", "mm/cycle"),
        ("12 mm/turn", "rate", "not a unit of growth rate"),
        ("12 kg", "force", "not a unit of force"),
        ("12 degC", "length", "not a unit of length"),
        ("12 blorp", "length", "unknown unit 'blorp'"),
        ("9^9^9^9 mm", "length", "cannot be read"),
        ("1 mm^9^9^9^9", "length", "cannot be read"),
        ("2*3 mm", "length", "cannot be read"),
    ],
)
def test_bad_quantities(text, kind, cause):
    with pytest.raises(InputError, match=cause):
        quantity(text, kind)


def test_multiples_of_cycles():
    expected = {"cycles": 1, "kcycles": 1e3, "x1000": 1e3, "10^6 cycles": 1e6, "Mcycles": 1e6, "in thousands": 1e3}
    assert {unit: cycles_factor(unit) for unit in expected} == expected
    assert [cycles_factor(unit) for unit in ("10^-3", "m", "s", "hours", "2")] == [None] * 5


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.sampled_from([*"0129.^*/()-√ e_", "mm", "in", "Ym", "nan", "dB", "sqrt", "**"]), max_size=9))
def test_any_text_gives_a_number_or_a_message(parts):
    with suppress(InputError):
        assert math.isfinite(quantity("1 " + "".join(parts), "length"))


def test_usual_work_imports_nothing_heavy():
    code = (
        "import sys; from bayesfcg.io import datasets, units; datasets.load_dataset('hudak');"
        "units.quantity('1 ksi*in^0.5', 'intensity');"
        "print({'pint', 'pandas', 'pooch', 'rdata', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
