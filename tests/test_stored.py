"""Stored results can be recomputed, and stored formats still open."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import posthoc_nb as ph
from posthoc_nb.studies._designs import STUDIES, stored_rows
from posthoc_nb.studies._differences import STRENGTHS
from posthoc_nb.studies._questions import BATCH, QUESTIONS, tally
from posthoc_nb.studies.calibration import POINTS, calibrate_c0, configurations_at
from posthoc_nb.studies.scenarios import Scenario
from posthoc_nb.studies.simulations import CHUNK, run_study

FIXTURES = Path(__file__).parent / "fixtures"
RESULTS = Path(__file__).parents[1] / "nbs" / "studies" / "results"


@pytest.mark.parametrize("study", STUDIES)
def test_stored_results_cover_the_design(study):
    stored, design = pd.read_csv(RESULTS / f"{study}.csv"), STUDIES[study]
    assert list(stored.scenario.unique()) == [scenario.name for scenario in design["scenarios"]]
    assert set(stored.method) == set(design["methods"])


@pytest.mark.parametrize(
    ("study", "name"),
    [
        ("tables", "table 1=0.15"),
        ("curves", "length=200"),
        ("curves", "four=0.7"),
        ("curves_scan", "variance=1.3"),
        ("stress", "AR(1) 0.9, no change"),
        ("backgrounds", "random walk, step of 6"),
        ("counts", "κ = 4, jump 0.5"),
    ],
)
def test_a_stored_chunk_is_recomputed(study, name):
    stored = pd.read_csv(RESULTS / f"{study}.csv").query("scenario == @name")
    scenario = next(s for s in STUDIES[study]["scenarios"] if s.name == name)
    options = {"methods": STUDIES[study]["methods"], "seed": int(stored.seed.iloc[0])}
    again = stored_rows(run_study(scenario, replicates=CHUNK, n_jobs=1, **options))
    assert again["count"].tolist() == stored.first_chunk.tolist()


@pytest.mark.parametrize(
    ("question", "case"),
    [
        ("when", "jump 0.5"),
        ("how_much", "weak mean, t₅"),
        ("between", "0 to 0.4, Gaussian"),
        ("variants", "κ = 2, jump 0.3"),
        ("reference", "AR(1) 0.8, a creep"),
        ("covariates", "Gaussian, a span, step of 1.5"),
        ("false_alarms", "t₃; 200 healthy rows, one in 2,000"),
        ("delays", "step of 1"),
        ("gaps", "cycle, 20% missing, a step"),
        ("planning", "AR(1) 0.8, 500 × 1, detectable, power 0.8"),
    ],
)
def test_a_stored_answer_is_recomputed(question, case):
    stored = pd.read_csv(RESULTS / f"{question}.csv")
    assert list(stored.case.unique()) == list(QUESTIONS[question][1])
    stored = stored[stored.case == case]
    again = tally(question, case, range(BATCH), int(stored.seed.iloc[0]))
    counts = [again.get(metric, 0) for metric in stored.metric]
    assert counts == pytest.approx(stored.first_chunk.tolist(), rel=1e-5)


@pytest.mark.parametrize("study", ["calibration", "finer_c0"])
def test_a_stored_calibration_is_recomputed(study):
    stored = pd.read_csv(RESULTS / f"{study}.csv")
    row = stored[stored.configuration.str.contains("n=100 ")].iloc[0]
    every = (c for point in POINTS for c in configurations_at(*point, STRENGTHS))
    chosen = [c for c in every if c.name == row.configuration]
    again = calibrate_c0(chosen, replicates=int(row.replicates), seed=int(row.seed), n_jobs=1)
    assert again.c0[0] == pytest.approx(row.c0, rel=1e-4)


def keeps(new, old):
    """Whether stored content is all there in what is stored now."""
    if isinstance(old, dict):
        return all(name == "version" or keeps(new[name], old[name]) for name in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(keeps, new, old))
    return new == old


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5, 6, 7])
def test_nothing_is_lost_from_a_stored_result(version, tmp_path):
    result = ph.load_result(path := FIXTURES / f"result_v{version}.json")
    old, new = json.loads(path.read_text()), json.loads(result.to_json())
    assert (old["version"], new["version"]) == (version, 7) and keeps(new, old)
    new_columns = result.table[["kind", "effect", "effect_low", "effect_high"]]
    assert new_columns.isna().all(axis=None) == (version < 3)
    assert result.between.empty == (version < 3 or version == 7)
    assert "flow" in set(result.findings.column)
    result.save(tmp_path / "again.json")
    result.report(tmp_path / "report.html")
    assert ph.load_result(tmp_path / "again.json") == result


def test_a_version_1_result_opens_whole():
    result = ph.load_result(FIXTURES / "result_v1.json")
    assert (result.change_points, result.changed(0)) == ([20], ["flow"])
    assert result.table.time[0] == pd.Timestamp("2024-05-01 08:20", tz="Europe/Paris")
    assert result.table.verdict.tolist() == ["changed", "inconclusive"]
    assert len(result.plot().axes) == 2
    assert result.table.test.tolist() == ["scan", "scan"]
    assert "flow changed" in str(result)


def test_a_version_2_result_opens_whole():
    result = ph.load_result(FIXTURES / "result_v2.json")
    assert (result.change_points, result.changed(0)) == ([30], ["flow"])
    assert result.backgrounds == {"flow": "plain", "heat": "linear trend"}
    assert result.table.test.tolist() == ["scan", "local"]
    assert len(result.plot(background=True).axes) == 2


def test_a_version_3_result_opens_whole():
    result = ph.load_result(FIXTURES / "result_v3.json")
    assert (result.change_points, result.changed(0)) == ([30], ["flow"])
    assert result.table.effect_low[0] < -4 < result.table.effect_high[0] < 0
    assert result.between.verdict.tolist() == ["not detected"]
    assert "flow fell by" in str(result) and "2024-05-01 08:30" in str(result)


def test_a_version_4_result_opens_whole():
    result = ph.load_result(FIXTURES / "result_v4.json")
    assert (result.change_points, result.changed(0)) == ([70], ["flow"])
    assert result.units == {"flow": "L/s"} and result.table.level_after.isna().tolist() == [0, 0, 1]
    assert len(result.plot(background=True).axes) == 3


def test_a_version_5_result_opens_whole():
    found = ph.load_result(FIXTURES / "result_v5.json").findings
    assert found[["column", "what", "start", "end"]].values.tolist() == [
        ["flow", "episode", 30, 50]
    ]
    assert found.end_time[0] == pd.Timestamp("2024-05-01 08:50")


def test_a_version_6_result_opens_whole():
    result = ph.load_result(FIXTURES / "result_v6.json")
    assert (result.settings["reference"], result.settings["covariates"]) == ([0, 30], ["temp"])
    assert result.suspects().index.tolist() == ["flow", "state"]
    assert result.findings.total[0] == pytest.approx(-150, rel=0.1)
    assert "state=error rose from" in str(result) and "Allowing for temp" in str(result)
    with pytest.raises(ph.InputError, match="saved without its suspects"):
        ph.load_result(FIXTURES / "result_v5.json").suspects()


def test_a_version_7_result_opens_whole():
    said = " ".join(str(ph.load_result(FIXTURES / "result_v7.json")).split())
    assert "at 2024-05-01 08:31, gradually until 08:40, and was back by 09:06" in said


def test_a_version_1_checkpoint_resumes(tmp_path):
    # The fixture holds the first of two chunks.
    checkpoint = shutil.copy(FIXTURES / "checkpoint_v1.json", tmp_path)
    options = {"replicates": 110, "methods": ["oracle"], "n_permutations": 99, "n_jobs": 1}
    scenario = Scenario("fixture", n_rows=20, jump=1.0)
    assert run_study(scenario, checkpoint=checkpoint, **options).equals(
        run_study(scenario, **options)
    )
