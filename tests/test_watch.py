"""posthoc-nb FILE --watch, as cron would run it, and the monitor on a real plant."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import posthoc_nb as ph
from posthoc_nb.analysis.cli import main

WATCH = ["log.csv", "--watch", "state.json", "--reference", "0,1000"]


@pytest.fixture
def log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    times = pd.date_range("2026-01-01", periods=1600, freq="min", name="time")
    table = pd.DataFrame(np.random.default_rng(0).normal(20, 1, (1600, 2)), times, ["flow", "heat"])
    table.iloc[1200:, 0] -= 8
    table.iloc[1500:, 1] = np.nan
    return table.round(3)


def test_each_run_prints_only_its_new_alerts(log, capsys):
    def run(rows, *flags):
        rows.to_csv("log.csv")
        return main([*WATCH, *flags]), *capsys.readouterr()

    assert run(log[:1000])[:2] == (0, "")
    assert run(log[:1100].drop(log.index[1050])) == (0, "", "")
    status, out, err = run(log[:1300])
    assert status == 3 and "flow fell by" in out and out.endswith("from 2026-01-01 20:00.\n")
    assert "1 row came late" in err
    assert run(log[:1300]) == (0, "", "")
    assert run(log[1250:1500]) == (0, "", "")
    status, out, _ = run(log[1500:], "--format", "json")
    (alert,) = json.loads(out)["alerts"]
    assert (status, alert["column"], alert["what"], alert["effect"]) == (3, "heat", "silent", None)
    assert alert["start_time"] == "2026-01-02T01:00:00"


def test_rows_without_times_are_counted(log, capsys):
    for rows, status in ((log[:1100], 0), (log[:1300], 3), (log[:1400], 0), (log[50:1500], 2)):
        rows.to_csv("log.csv", index=False)
        assert main(WATCH) == status
    out, err = capsys.readouterr()
    assert out.count("\n") == 1 and "from row 1,200." in out and "no longer begins" in err


def test_a_failed_run_leaves_the_state_and_loses_no_alert(log, capsys, monkeypatch):
    log[:1100].to_csv("log.csv")
    main(WATCH)
    before = Path("state.json").read_bytes()
    log[:1300].tz_localize("UTC").to_csv("log.csv")
    assert main(WATCH) == 2 and "times with a zone" in capsys.readouterr().err
    log[:1300].to_csv("log.csv")
    if Path("/dev/full").exists():
        with open("/dev/full", "w") as full, monkeypatch.context() as patch:
            patch.setattr("sys.stdout", full)
            assert main(WATCH) == 2
    assert Path("state.json").read_bytes() == before and main(WATCH) == 3


def test_runs_at_once_tell_each_alert_once(log, command):
    log.to_csv("log.csv")
    with ThreadPoolExecutor(3) as pool:
        runs = list(pool.map(lambda _: command(*WATCH, text=True), range(3)))
    assert sorted(run.returncode for run in runs) == [0, 0, 3]
    assert "".join(run.stdout for run in runs).count("\n") == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (WATCH[:3], "needs --reference"),
        ([*WATCH, "--report", "a.html"], "--report has no effect with --watch"),
        ([*WATCH, "--false-alarm-every", "often"], "--false-alarm-every"),
        (["log.csv", "--watch", "log.csv"], "overwrite the input"),
        (["log.csv", "--false-alarm-every", "9D"], "needs --watch"),
    ],
)
def test_bad_options_are_one_line(log, capsys, arguments, message):
    log.to_csv("log.csv")
    assert main(arguments) == 2 and not Path("state.json").exists()
    assert message in (err := capsys.readouterr().err) and err.count("\n") == 1


def test_a_version_1_state_goes_on():
    monitor = ph.load_monitor(Path(__file__).parent / "fixtures" / "monitor_v1.json")
    times = pd.date_range("2026-01-11 20:00", periods=30, freq="h", tz="Europe/Paris")
    flow = 5 * np.sin(times.hour * np.pi / 12) + np.random.default_rng(0).normal(size=30)
    rows = pd.DataFrame({"flow": flow + 2 * 3 - 9 * (np.arange(30) >= 10), "temp": 3.0}, times)
    alerts = monitor.update(rows)
    assert alerts[["start", "column", "what"]].values.tolist() == [[30, "flow", "step"]]
    assert alerts.start_time[0] == times[10] and alerts.effect[0] == pytest.approx(-9, abs=2)


@pytest.mark.parametrize("fault", [1, 5, 7])
def test_a_plants_fault_is_told_within_ten_rows(external_data, fault):
    rows = pd.read_parquet(external_data(f"real/faults/plant/fault{fault:02}.parquet"))
    healthy = pd.read_parquet(external_data("real/backgrounds/plant.parquet"))
    with pytest.warns(ph.AnalysisWarning):
        monitor = ph.Monitor(healthy.set_axis(rows.columns, axis=1))
    assert 160 <= monitor.update(rows[:200]).row[0] < 170
