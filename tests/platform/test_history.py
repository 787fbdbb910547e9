from datetime import date

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from shockbook.market import History


@given(st.lists(st.booleans(), min_size=2, max_size=40), st.integers(0, 39))
def test_alignment_equals_a_forward_fill_of_five_rows(present, first):
    dates = pd.bdate_range("2020-01-01", periods=len(present))
    frame = pd.DataFrame({"lead": 1.0, "ragged": np.where(present, np.arange(len(present)), np.nan)}, dates)
    history, first = History.from_frame(frame), first % len(present)
    rows = history.rows(["lead"], dates[first].date())
    np.testing.assert_array_equal(
        history.levels(["ragged"], rows)[:, 0], frame["ragged"].ffill(limit=5)[first:]
    )


def test_rows_are_the_leading_series_weekdays_from_the_last_close_before_the_start():
    days = pd.to_datetime(["2020-01-02", "2020-01-03", "2020-01-04", "2020-01-06", "2020-01-07"])
    history = History.from_frame(pd.DataFrame({"a": [1, 2, 3, np.nan, 5], "other": 1.0}, days))
    assert history.rows(["a"], date(2020, 1, 5)).tolist() == [date(2020, 1, 3), date(2020, 1, 7)]
    assert history.close("a", date(2020, 1, 5)) == (date(2020, 1, 3), 2)
    assert history.close("a", date(2020, 1, 14)) == (date(2020, 1, 7), 5)
    assert history.close("a", date(2020, 1, 15)) is None
