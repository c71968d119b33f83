"""The default call on small series that are easy to get wrong."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import posthoc_nb as ph
from posthoc_nb.analysis.cli import main

FIXTURES = Path(__file__).parent / "fixtures"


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
    assert result.change_points == rows == ph.detect(data).change_points
    assert result.table.verdict.tolist() == ["changed"] * len(rows)


def test_an_outlier_does_not_reach_the_printed_levels(capsys):
    main([str(FIXTURES / "one_outlier.csv")])
    text = capsys.readouterr().out
    assert "mean 0.997 -> 1.52" in text and "interval 120 to 120" in text


@pytest.mark.parametrize(("treads", "rows", "noise"), [(20, 15, 0), (20, 15, 0.2), (40, 50, 0.02)])
def test_every_step_of_a_clear_staircase_is_found(treads, rows, noise):
    rng = np.random.default_rng(0)
    values = np.repeat(2 * rng.permutation(treads), rows) + rng.normal(0, noise, treads * rows)
    for count in (None, treads - 1):
        assert ph.detect(values, count).change_points == list(range(rows, treads * rows, rows))


def test_the_household_night_leads_with_the_heater_and_folds_the_fridge():
    result = ph.attribute(ph.load_household())
    text = " ".join(str(result).split())
    assert text.startswith("The strongest change is at row 371 (2007-01-15 02:11): Sub_metering_3")
    assert "Sub_metering_2 switches back and forth 14 times" in text
    assert (result.table.query("block == 'Sub_metering_2'").verdict == "changed").sum() == 14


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
