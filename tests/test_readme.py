"""The README's figures are those of the stored results, and its example does what it says."""

import re
from pathlib import Path

import pandas as pd

from posthoc_nb.studies._bounds import judged, stored

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "nbs" / "studies" / "results"
README = (ROOT / "README.md").read_text(encoding="utf-8")


def rate(study, case, metric, method=None):
    table = stored(RESULTS, study).query("case == @case and metric == @metric")
    return (table if method is None else table[table.method == method]).rate.item()


def says(*phrases):
    text = " ".join(README.replace("**", "").split())
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_the_simulated_figures():
    def row(ours, theirs, metric):
        return f"| {rate(*ours, metric):.2f} | {rate(*theirs, metric, 'gtst'):.2f} |"

    def false(case):
        return f"{rate('backgrounds', case, 'any_changed'):.0%}"

    memory, bounds = "AR(1) 0.8, no change", judged(RESULTS)
    delays = stored(RESULTS, "delays").query("metric == 'times the CUSUM'").rate
    shares = stored(RESULTS, "fleets").query("metric == 'false share'").rate
    says(
        "jump 0.2 " + row(("stress", "jump 0.2"), ("curves", "jump=0.2"), "power"),
        "series " + row(("stress", "jump 0.3, Λ = 0.1"), ("curves", "segment=0.1"), "power"),
        "0.8 " + row(("stress", memory), ("stress_paper", memory), "type_1_error"),
        f"named in {rate('unknown', 'jump 0.2', 'named'):.2f} of runs",
        f"{delays.min():.1f} to {delays.max():.1f} times as long as a CUSUM",
        f"is at most {shares.max():.2f}, for 0.05 asked",
        f"miss {(~bounds.met).sum()} of their {len(bounds)} bounds",
        f"false change in {false('walk in steps of 0.1, plus noise')} of series",
        f"in {false('AR(1) 0.8 on a walk in steps of 0.1')} if the noise has a memory",
        f"passes for steps in {false('walk in steps of 0.1, plus noise, 300 rows')}",
        f"clusters gives a false change in {false('GARCH')}",
    )


def test_the_figures_on_real_series():
    lines = (
        line.split(maxsplit=1) for line in (RESULTS / "scorecard.txt").read_text().splitlines()
    )
    scores = pd.Series({name: float(value) for value, name in lines})
    says(
        f"named in {scores.filter(regex='obvious.*named').min():.2f} of runs",
        f"real sensor data is named in {scores['step, searched: named']:.2f}",
        f"blamed in {scores['step, searched: blamed'] + 1e-9:.2f}",
        f"up to {scores.filter(like='searched: blamed').max():.2f} for other changes",
    )


def test_the_timings():
    table = pd.read_csv(ROOT / "benchmarks" / "results.csv", index_col=["work", "measure"])
    times = table["two threads"]
    steps = times["ph.attribute, 2,000,000 × 5, 2,000 steps"]
    kcp = times["Exact KCP, n = 20,000, d = 5, 4 changes", "times faster than ruptures"]
    says(
        f"is {kcp:.0f} times faster than ruptures",
        f"{steps['share found within 20 rows and named']:.1%} are found and named",
        f"in {steps['seconds']:.0f} seconds and {steps['peak memory of the process, GB']:.1f} GB",
    )
    for work in table.index.unique("work"):
        if work.startswith("Count unknown"):
            own, names = times[work], ("posthoc_nb", "PELT", "changeforest")
            seconds = [own[f"seconds, {name}"] for name in names]
            shown = [f"{s:.0f}" if s >= 1 else f"{s:.1g}" for s in seconds]
            cells = (f"{own[f'F1, {n}']:.2f} ({s})" for n, s in zip(names, shown, strict=True))
            says(" | ".join(cells))


def test_the_example(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", README, re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out.strip() == re.search(r"print.*# (.*)", code)[1]
