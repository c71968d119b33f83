"""A study that is stored in pieces equals one that is run at once."""

import importlib.util
from pathlib import Path

import pandas as pd
import pytest

from posthoc_nb.studies.scenarios import Scenario

SCRIPT = Path(__file__).parents[1] / "scripts" / "reproduce.py"
SCENARIOS = [Scenario(f"{n} rows", n_rows=n, jump=0.7) for n in (40, 20, 30)]


@pytest.fixture
def script(tmp_path, monkeypatch):
    spec = importlib.util.spec_from_file_location("reproduce", SCRIPT)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    module.RESULTS, module.CHECKPOINTS = tmp_path / "results", tmp_path / "checkpoints"

    def run(replicates, *flags):
        design = {"scenarios": SCENARIOS, "methods": ["oracle"], "n_permutations": 99}
        module.STUDIES = {"small": {**design, "replicates": replicates}}
        monkeypatch.setattr("sys.argv", ["reproduce", "small", "--jobs", "1", *flags])
        module.main()
        return (module.RESULTS / "small.csv").read_text()

    module.run = run
    return module


def test_an_interrupted_top_up_keeps_what_it_finished(script):
    whole, study, started = script.run(30), script.run_study, []
    script.run(10)

    def interrupted_once(scenarios, **options):
        started.append(scenarios.n_rows)
        if started == [20, 30]:
            raise KeyboardInterrupt
        return study(scenarios, **options)

    script.run_study = interrupted_once
    with pytest.raises(KeyboardInterrupt):
        script.run(30, "--top-up")
    stored = pd.read_csv(script.RESULTS / "small.csv").drop_duplicates("scenario")
    assert stored.replicates.tolist() == [10, 30, 10]
    assert script.run(30, "--top-up") == whole and started == [20, 30, 30, 40]


def test_a_top_up_of_nothing_is_the_whole_study(script):
    assert script.run(10, "--top-up") == script.run(10)
