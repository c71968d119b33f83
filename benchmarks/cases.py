"""Timings beside other packages. Each case yields (work, measure, value), all from one run."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import plain
import ruptures
import rustures
from changeforest import Control, changeforest
from hyppo.ksample import MMD
from series import contest, f1, planted, staircase

import posthoc_nb as ph
from posthoc_nb.core.kernels import median_bandwidth
from posthoc_nb.studies._runner import replicate_stream
from posthoc_nb.studies.scenarios import Scenario
from posthoc_nb.studies.simulations import PAPER_METHODS, run_study

Rows = Iterator[tuple[str, str, float]]
ROOT = Path(__file__).resolve().parents[1]


def race(*calls: Callable[[], Any], rounds: int, budget: float = 0.3) -> list[float]:
    """The best time of each call. They take turns, so that a noisy spell affects them alike."""
    best = [np.inf] * len(calls)
    for _ in range(rounds):
        for i, call in enumerate(calls):
            until = time.perf_counter() + budget
            while (start := time.perf_counter()) < until:
                call()
                best[i] = min(best[i], time.perf_counter() - start)
    return best


def kcp(n: int, d: int, changes: int) -> Rows:
    """Exact KCP against ruptures and rustures, with one γ."""
    data, found = staircase(n, d, changes), dict[str, list[int]]()
    sigma = median_bandwidth(data)
    gamma = 0.5 / sigma**2
    ph.detect(data[:100], 1, standardize=False)

    def ours() -> None:
        found["ours"] = [
            *ph.detect(data, changes, bandwidth=sigma, standardize=False).change_points,
            n,
        ]

    def theirs(name: str, detector: Any) -> None:
        found[name] = list(detector().fit_predict(data, n_bkps=changes))

    rivals = {
        "ruptures": partial(ruptures.KernelCPD, "rbf", params={"gamma": gamma}),
        "rustures": partial(rustures.KernelCPD, "rbf", gamma=gamma),
    }
    calls = [partial(theirs, name, detector) for name, detector in rivals.items()]
    mine, *others = race(ours, *calls, rounds=2)
    work = f"Exact KCP, n = {n:,}, d = {d}, {changes} changes"
    yield work, "seconds", mine
    for name, other in zip(rivals, others, strict=True):
        yield work, f"times faster than {name}", other / mine
    yield (
        work,
        "same positions (1 = yes)",
        all(points == found["ours"] for points in found.values()),
    )
    if n == 20_000:
        values = -(data.ravel()[:16_384] ** 2)
        (floor,) = race(partial(np.exp, values, out=np.empty_like(values)), rounds=1)
        yield work, "nanoseconds per kernel pair", 1e9 * mine / (n * (n + 1) / 2)
        yield work, "nanoseconds per value of NumPy's exp, one thread", 1e9 * floor / len(values)


def permutation_test() -> Rows:
    """250 against 250 rows, each contestant choosing its own bandwidth."""
    x, y = np.random.default_rng(0).normal(size=(2, 250, 5))
    MMD().test(x, y, reps=2, auto=False)
    mine, product, hyppo = race(
        partial(ph.mmd_test, x, y, n_permutations=1000),
        partial(plain.one_matrix_product, x, y, 1000),
        partial(MMD().test, x, y, reps=1000, auto=False),
        rounds=3,
    )
    work = "Permutation test, 250 against 250 rows, B = 1,000"
    yield work, "seconds", mine
    yield work, "times faster than hyppo", hyppo / mine
    yield work, "times faster than one float64 matrix product", product / mine


def replicate() -> Rows:
    """The paper's four procedures on two blocks, on the same series both ways."""
    scenario, count = Scenario("benchmark", jump=0.3), 3
    study = partial(run_study, scenario, methods=PAPER_METHODS, n_jobs=1)
    (mine,) = race(partial(study, replicates=100), rounds=2)
    series = [scenario.sample(replicate_stream(0, scenario.name, r)) for r in range(count)]
    (loop,) = race(lambda: [plain.replicate(data) for data in series], rounds=1)
    work = "One study replicate, n = 500, jump 0.3, B = 1,000"
    yield work, "seconds", mine / 100
    yield work, "times faster than a NumPy loop over permutations", (loop / count) / (mine / 100)


def _pelt(data: Any) -> list[int]:
    """ruptures' compiled PELT on squared errors, at the BIC penalty for noise of variance 1."""
    detector = ruptures.KernelCPD("linear", min_size=5).fit(data)
    return list(detector.predict(pen=(data.shape[1] + 1) * np.log(len(data)))[:-1])


def _forest(data: Any) -> list[int]:
    """changeforest as it comes, but with segments as short as 25 rows."""
    control = Control(minimal_relative_segment_length=min(25 / len(data), 0.01))
    return list(changeforest(data, control=control).split_points())


def unknown_count() -> Rows:
    """`ph.detect` against PELT and changeforest, on five series of five columns for each kind."""
    detectors = {
        "posthoc_nb": lambda x: ph.detect(x).change_points,
        "PELT": _pelt,
        "changeforest": _forest,
    }
    for n in (500, 25_000):
        ph.detect(planted(n, 5, 2)[0])
    for kind, n, count in (
        ("steps", 500, 2),
        ("steps", 20_000, 20),
        ("steps on cycles and trends", 5000, 5),
        ("changes of correlation", 5000, 5),
    ):
        series = [contest(kind, n, count, seed) for seed in range(5)]
        for name, detect in detectors.items():
            start = time.perf_counter()
            scores = [f1(detect(data), rows) for data, rows in series]
            work = f"Count unknown: {count} {kind}, n = {n:,}"
            yield work, f"seconds, {name}", (time.perf_counter() - start) / len(series)
            yield work, f"F1, {name}", float(np.mean(scores))


def flags() -> Rows:
    """Columns of 0 and 1 that switch now and then, against noise of that size."""
    rng = np.random.default_rng(0)
    switching, noise = (
        (rng.random((500, 150)) < 0.02).cumsum(axis=0) % 2,
        rng.normal(size=(500, 150)),
    )
    mine, other = race(partial(ph.attribute, switching), partial(ph.attribute, noise), rounds=2)
    yield "ph.attribute, 500 × 150 flags", "seconds", mine
    yield "ph.attribute, 500 × 150 flags", "times the time of noise", mine / other


def reading() -> Rows:
    """A clean CSV of a million rows, with a time and five sensors."""
    (ROOT / "build").mkdir(exist_ok=True)
    path, times = ROOT / "build" / "clean.csv", pd.date_range("2020", periods=10**6, freq="min")
    values = np.random.default_rng(0).normal(50, 10, (len(times), 5)).round(3)
    pd.DataFrame(values, times.rename("time"), list("abcde")).to_csv(path)
    theirs = partial(pd.read_csv, path, index_col="time", parse_dates=True)
    mine, other = race(partial(ph.read_series, path), theirs, rounds=3)
    work = "ph.read_series, a million rows × 6"
    yield work, "seconds", mine
    yield work, "times the time of pandas.read_csv with parsed dates", mine / other


def start_up() -> Rows:
    """The demo's second run, against the imports that it cannot avoid."""
    run = partial(subprocess.run, check=True, capture_output=True, text=True)
    demo = [str(Path(sys.executable).with_name("posthoc-nb")), "--demo"]
    run(demo)
    log = run(demo, env=os.environ | {"NUMBA_DEBUG_CACHE": "1"}).stdout
    imports = [sys.executable, "-c", "import numba, pandas, matplotlib.pyplot"]
    mine, floor = race(partial(run, demo), partial(run, imports), rounds=3)
    work = "A second run of posthoc-nb --demo"
    yield work, "seconds", mine
    yield work, "times importing numba, pandas and pyplot", mine / floor
    yield work, "functions compiled again", log.count("data saved")
    with tempfile.TemporaryDirectory() as empty:
        start = time.perf_counter()
        run(demo, env=os.environ | {"NUMBA_CACHE_DIR": empty})
        yield "A first run of posthoc-nb --demo", "seconds", (first := time.perf_counter() - start)
        yield "A first run of posthoc-nb --demo", "times the second", first / mine


def exact_kcp() -> Rows:
    """KCP at several sizes."""
    for shape in ((20_000, 5, 4), (500, 5, 4), (5000, 5, 4), (5000, 50, 4), (5000, 5, 20)):
        yield from kcp(*shape)


CASES = (exact_kcp, permutation_test, replicate, unknown_count, flags, reading, start_up)
