"""The default call on small series that are easy to get wrong."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import posthoc_nb as ph
from posthoc_nb.analysis.cli import main

FIXTURES = Path(__file__).parent / "fixtures"
REPORTED = json.loads((FIXTURES / "reported" / "answers.json").read_text())


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("variance_then_step", [100, 200]),
        ("cycle_and_step", [530]),
        ("last_three", [60]),
        ("one_outlier", [120]),
        ("counts_no_change", []),
    ],
)
def test_the_changes_are_found_and_named(name, rows):
    data = ph.read_series(FIXTURES / f"{name}.csv")
    result = ph.attribute(data)
    assert result.change_points == ph.detect(data).change_points == pytest.approx(rows, abs=1)
    assert ((result.table.low <= rows) & (rows <= result.table.high)).all()
    assert result.table.verdict.tolist() == ["changed"] * len(rows)


def test_an_outlier_does_not_reach_the_printed_levels(capsys):
    main([str(FIXTURES / "one_outlier.csv")])
    text = capsys.readouterr().out
    score = pd.read_csv(FIXTURES / "one_outlier.csv").score.drop(40)
    levels = map(float, re.search(r"from (\S+) to (\S+), at row 120", text).groups())
    means = [score.loc[:119].mean(), score.loc[120:].mean()]
    assert list(levels) == pytest.approx(means, abs=0.005)


@pytest.mark.parametrize(("treads", "rows", "noise"), [(20, 15, 0), (20, 15, 0.2), (40, 50, 0.02)])
def test_every_step_of_a_clear_staircase_is_found(treads, rows, noise):
    rng = np.random.default_rng(0)
    values = np.repeat(2 * rng.permutation(treads), rows) + rng.normal(0, noise, treads * rows)
    for count in (None, treads - 1):
        assert ph.detect(values, count).change_points == list(range(rows, treads * rows, rows))


def test_the_household_night_leads_with_the_heater_and_sees_the_fridge_as_a_cycle():
    result = ph.attribute(ph.load_household())
    text = " ".join(str(result).split())
    assert text.startswith("One change, at row 371 (2007-01-15 02:11): Sub_metering_3")
    assert result.backgrounds["Sub_metering_2"].startswith("cycle of 97 rows")


def test_a_column_that_switches_often_is_folded_into_a_sentence():
    rng = np.random.default_rng(0)
    valve = np.repeat(np.arange(15) % 2, rng.integers(15, 80, 15))
    result = ph.attribute(pd.DataFrame({"valve": valve}))
    assert "back and forth 14 times, between about 0.0 and 1.0" in " ".join(str(result).split())


@pytest.mark.filterwarnings("ignore::posthoc_nb.AnalysisWarning")
@pytest.mark.parametrize("name", REPORTED)
def test_a_reported_series_gets_its_answer(name):
    right, frame = REPORTED[name], ph.read_series(FIXTURES / "reported" / name)
    if "columns" in right:
        tested = [re.sub(r"^sensor\.|_2$", "", n) for n in frame if frame[n].nunique() > 1]
        assert (tested, len(frame)) == (right["columns"], right["rows"])
        assert not right["first_time"] or str(frame.index[0]).startswith(right["first_time"])
    table = ph.attribute(frame).table
    changed = table[table.verdict == "changed"]
    assert list(changed.position) == pytest.approx(right["changes"], abs=right["within"])
    assert set(changed.block) <= {"flow", "sensor.flow"}
    if right["effect"]:
        assert changed.effect.iloc[0] == pytest.approx(right["effect"], rel=0.25)


def test_a_huge_move_is_named_at_the_very_end_and_among_many_columns():
    rng = np.random.default_rng(0)
    long, wide = rng.normal(size=(100_000, 2)), rng.normal(size=(100, 2000))
    long[-10:, 1] += 50
    wide[50:, 7] += 50
    for data, row, column in ((long, 99_990, 1), (wide, 50, 7)):
        result = ph.attribute(data)
        assert result.changed(result.change_points.index(row)) == [column]


def test_a_declared_period_is_used_and_named(tmp_path, capsys):
    # Two days are too few for the cycle to be found.
    time = np.arange(288)
    noise = np.random.default_rng(0).normal(size=288)
    load = 4 * np.sin(2 * np.pi * time / 144) + noise + 2 * (time >= 170)
    data = pd.DataFrame({"load": load}, pd.date_range("2025-01-01", periods=288, freq="10min"))
    result = ph.attribute(data, period="1D")
    assert result.backgrounds["load"].startswith("daily cycle")
    assert result.change_points == pytest.approx([170], abs=3) and result.changed(0) == ["load"]
    assert result.table.equals(ph.attribute(data, period=144).table)
    data.rename_axis("time").to_csv(tmp_path / "load.csv")
    main([str(tmp_path / "load.csv"), "--period", "1D"])
    assert "load: daily cycle" in capsys.readouterr().out


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("n", [10, 200, 2500])
def test_degenerate_columns_get_an_answer(n):
    time = np.arange(n)
    step = (time >= n // 2) * 1.0
    for quiet in (np.full(n, 0.1), time, time**2.0):
        assert ph.attribute(quiet).change_points == []
        assert ph.attribute(quiet, change_points=[n // 2]).changed(0) == []
    for stepped in (step, step + time / n):
        result = ph.attribute(stepped)
        assert (result.change_points, result.changed(0)) == ([n // 2], [0])
    coin = np.random.default_rng(0).integers(0, 2, n)
    assert ph.attribute(coin, n_changes=1).table.p_value.between(0, 1).all()


def test_too_few_rows_are_inconclusive_or_refused():
    assert ph.attribute([1.0, 2.0, 4.0, 3.0], n_changes=1).table.verdict[0] == "inconclusive"
    with pytest.raises(ph.InputError, match="Too few rows"):
        ph.attribute([1.0, 2.0, 4.0, 3.0])
