"""Time wherever a file puts it, and headers that are out of the ordinary."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import posthoc_nb as ph

VALUES = np.random.default_rng(0).normal([20, 8], size=(60, 2)).round(2)
HOURS = pd.date_range("2015-12-30", periods=60, freq="h", name="time")


def table(**first):
    return pd.DataFrame({**first, "flow": VALUES[:, 0], "temp": VALUES[:, 1]})


def test_time_across_the_columns(read):
    years = pd.DataFrame(VALUES.T, columns=[f"{y} [YR{y}]" for y in range(1960, 2020)])
    years.insert(0, "Series", "GDP")
    years.insert(0, "Country", ["Chad", "Peru"])
    frame, notes = read(years.to_csv(index=False) + "\n\nLast updated: today\n")
    assert list(frame) == ["Chad", "Peru"] and str(frame.index[0].date()) == "1960-01-01"
    assert_array_equal(frame, VALUES)
    assert "Time runs across" in notes
    days = pd.DataFrame(VALUES.T[[0, 1, 1]], columns=pd.date_range("2020-01-22", periods=60))
    days = days.rename(columns=lambda day: f"{day.month}/{day.day}/20")
    labels = {"Province": ["", "Ontario", ""], "Country": ["Chad", "Canada", "Peru"], "Lat": 1.5}
    frame, _ = read(pd.DataFrame(labels).join(days).to_csv(index=False))
    assert list(frame) == ["Chad", "Ontario_Canada", "Peru"] and frame.index[-1].month == 3
    spectra = pd.DataFrame(VALUES[:, [0, 1] * 3], HOURS, range(1600, 1606))
    assert read(spectra.to_csv())[0].shape == (60, 6)


WEEKS = pd.date_range("2014-10-06", periods=60, freq="7D")
DAYS = pd.date_range("2015-12-01", periods=60)
QUARTERS = pd.date_range("1999-01-01", periods=60, freq="QS")
EPI = WEEKS - pd.Timedelta(days=1)
THURSDAYS = EPI + pd.Timedelta(days=3)


@pytest.mark.parametrize(
    ("first", "times"),
    [
        ({"when": [f"Q{t.quarter} {t.year}" for t in QUARTERS]}, QUARTERS),
        ({"Year": QUARTERS.year, "Qtr": [f"Q{q}" for q in QUARTERS.quarter]}, QUARTERS),
        ({"when": WEEKS.strftime("%GW%V")}, WEEKS),
        ({"YEAR": WEEKS.strftime("%G"), "WEEK": WEEKS.strftime("%V")}, WEEKS),
        ({"YEAR": THURSDAYS.year, "WEEK": (THURSDAYS.day_of_year + 6) // 7}, EPI),
        ({k: DAYS.strftime(f) for k, f in (("year", "%G"), ("week", "%V"), ("day", "%u"))}, DAYS),
        ({"site": "weir", "MESS_DATUM": HOURS.strftime("%Y%m%d%H")}, HOURS),
        ({"site": "weir", "stamp_a": HOURS.strftime("%Y%m%d%H%M")}, HOURS),
        ({"site": "weir", "d": HOURS.strftime("%Y%m%d"), "h": HOURS.strftime("%H:%M")}, HOURS),
        ({"Date": HOURS.strftime("%Y%m%d"), "Time (UTC)": HOURS.strftime("%H%M")}, HOURS),
        ({"Date": HOURS.strftime("%Y%m%d"), "Time": HOURS.strftime("%H:%M")}, HOURS),
        ({"date": HOURS.date, "time": HOURS.strftime("%H%M%S")}, HOURS),
        ({"date": HOURS.date, "time": [f"{h}:00" * bool(h) for h in HOURS.hour]}, HOURS),
    ],
)
def test_time_in_any_spelling(read, first, times):
    frame, _ = read(table(**first).to_csv(index=False))
    assert list(frame) == ["flow", "temp"]
    assert list(frame.index) == list(times)


def test_a_sensor_is_not_taken_for_a_time(read):
    meter = 20150302 + 37 * np.arange(60)
    frame, _ = read(table(date=DAYS, time=np.arange(60) % 7 * 100, meter=meter).to_csv(index=False))
    assert list(frame) == ["time", "meter", "flow", "temp"]


def test_rows_are_put_in_order_of_time(read):
    frame = table().set_axis(HOURS)
    frame.iloc[30:, 0] += 6
    wanted = ph.attribute(frame).findings
    for rows, words in ((np.r_[24:48, :24, 48:60], "sorted"), (np.arange(60)[::-1], "reversed")):
        for data in (frame.iloc[rows], read(frame.iloc[rows].to_csv())[0]):
            result = ph.attribute(data)
            assert "flow rose" in str(result) and words in " ".join(result.notes)
            assert result.findings.start_time.tolist() == wanted.start_time.tolist()
    stacked = pd.concat([frame[:10]] * 6).to_csv()
    with pytest.raises(ph.InputError, match=r"00:00:00 comes again at row 10 \(line 12"):
        read(stacked)


def test_headers_that_repeat_or_are_commented(read):
    rows = [" ".join(map(str, [*row, 3])) for row in VALUES]
    head = ["procs ---memory--- --swap--", " r free si"]
    frame, notes = read("\n".join([*head, *rows[:25], *head, *rows[25:]]))
    assert list(frame) == ["r", "free", "si"] and "2 line(s) that repeat" in notes
    assert_array_equal(frame[["r", "free"]], VALUES)
    body = table(time=HOURS).to_csv(index=False, header=False)
    frame, _ = read("# Pump 4\n# time,flow,temp\n# UTC,L/s,degC\n" + body)
    assert frame.attrs["posthoc_nb_units"] == (("flow", "L/s"), ("temp", "degC"))
    assert list(read("# flow temp volt\n" + "\n".join(rows))[0]) == ["flow", "temp", "volt"]
    frame, notes = read("time,flow,flow\n" + body)
    assert list(frame) == ["flow", "flow_2"] and "Several columns are named 'flow'" in notes


def test_text_that_spans_lines_and_words_for_values(read):
    body = table(time=HOURS).to_csv(index=False, header=False)
    frame, notes = read('time,"flow\nL/s",temp\n' + body)
    assert frame.shape == (60, 2) and not notes
    frame, notes = read(table(time=HOURS).assign(note="two\nlines, quoted").to_csv(index=False))
    assert frame.shape == (60, 2) and notes == "Column 'note' holds text, and was left out."
    frame, _ = read("a,b\n1.5,+Inf\nunknown,-Infinity\n7,inf\nUnavailable,2\n")
    assert_array_equal(frame, [[1.5, np.inf], [np.nan, -np.inf], [7, np.inf], [np.nan, 2]])
