"""Stored results can be recomputed, and stored formats still open."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import posthoc_nb as ph
from posthoc_nb.studies._designs import STUDIES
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
    assert set(stored.replicates) == {design["replicates"]}


@pytest.mark.parametrize(
    ("study", "name"),
    [
        ("tables", "table 1=0.15"),
        ("curves", "length=200"),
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
    again = run_study(scenario, replicates=CHUNK, n_jobs=1, **options)
    assert again["count"].tolist() == stored.first_chunk.tolist()


def test_a_stored_calibration_is_recomputed():
    stored = pd.read_csv(RESULTS / "calibration.csv")
    row = stored[stored.configuration.str.contains("n=100 ")].iloc[0]
    chosen = [
        c for point in POINTS for c in configurations_at(*point) if c.name == row.configuration
    ]
    again = calibrate_c0(chosen, replicates=int(row.replicates), seed=int(row.seed), n_jobs=1)
    assert again.c0[0] == pytest.approx(row.c0, rel=1e-4)


def test_a_version_1_result_opens_whole():
    result = ph.load_result(FIXTURES / "result_v1.json")
    assert (result.change_points, result.changed(0)) == ([20], ["flow"])
    assert result.table.time[0] == pd.Timestamp("2024-05-01 08:20", tz="Europe/Paris")
    assert result.table.verdict.tolist() == ["changed", "inconclusive"]
    assert len(result.plot().axes) == 2
    old, new = json.loads((FIXTURES / "result_v1.json").read_text()), json.loads(result.to_json())
    assert (old.pop("version"), new["version"]) == (1, 2)
    assert [finding.pop("test") for finding in new["findings"]] == ["scan", "scan"]
    assert {name: new[name] for name in old} == old
    assert "flow changed" in str(result)


def test_a_version_2_result_opens_whole():
    result = ph.load_result(FIXTURES / "result_v2.json")
    assert (result.change_points, result.changed(0)) == ([30], ["flow"])
    assert result.backgrounds == {"flow": "plain", "heat": "linear trend"}
    assert result.table.test.tolist() == ["scan", "local"]
    assert len(result.plot(background=True).axes) == 2
    assert result.to_json() == (FIXTURES / "result_v2.json").read_text()


def test_a_version_1_checkpoint_resumes(tmp_path):
    # The fixture holds the first of two chunks.
    checkpoint = shutil.copy(FIXTURES / "checkpoint_v1.json", tmp_path)
    options = {"replicates": 110, "methods": ["oracle"], "n_permutations": 99, "n_jobs": 1}
    scenario = Scenario("fixture", n_rows=20, jump=1.0)
    assert run_study(scenario, checkpoint=checkpoint, **options).equals(
        run_study(scenario, **options)
    )
