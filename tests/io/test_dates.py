from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bayesfcg.io.dates import moment, shown_orders

DAYS = {
    True: ["%d/%m/%Y", "%d-%m-%y", "%d.%m.%Y"],
    False: ["%m/%d/%Y", "%m/%d/%y"],
    None: ["%Y-%m-%d", "%d %b %Y", "%B %d, %Y", "%d-%b-%y"],
}
ROUND = ["{} %H:%M:%S", "%a {} %H:%M:%S", "%A, {} %I:%M:%S %p", "{} (%a) %T EST", "%T {}", "{} %T+02:00", "{} %T GMT-5"]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.datetimes(datetime(1975, 1, 1), datetime(2025, 1, 1)), st.sampled_from(list(DAYS)), st.data())
def test_a_date_is_read_rightly_or_is_known_to_be_unclear(when, day_first, data):
    text = when.strftime(data.draw(st.sampled_from(ROUND)).format(data.draw(st.sampled_from(DAYS[day_first]))))
    shown, unclear = shown_orders([text])
    assert moment(text, day_first if unclear else next(iter(shown), True)) == when.replace(microsecond=0), text


@pytest.mark.parametrize(
    "text", ["Mon 12/3/19", "before 1/13/19", "March 2019", "2019-02-30", "43802", "13/1/19 25:00"]
)
def test_what_is_no_date(text):
    assert moment(text, True) is None and moment(text, False) is None


@pytest.mark.parametrize(
    "text", ["2019-12-03T08:30:00Z", "20191203 08:30", "2019-12-03T08:30:00-0500", "Di, 03.12.2019 8:30"]
)
def test_other_forms(text):
    assert moment(text, True) == datetime(2019, 12, 3, 8, 30)
