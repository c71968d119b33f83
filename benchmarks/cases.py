"""Side-by-side timings. Each case yields (work, measure, value), all from one run."""

import io
import os
import subprocess
import sys
import tarfile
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
from hyppo.ksample import MMD

import posthoc_nb as ph
from posthoc_nb.core.kernels import median_bandwidth
from posthoc_nb.studies._runner import replicate_stream
from posthoc_nb.studies.scenarios import Scenario
from posthoc_nb.studies.simulations import PAPER_METHODS, run_study

Rows = Iterator[tuple[str, str, float]]
ROOT, RELEASE = Path(__file__).resolve().parents[1], "6c8b572"
HOUSEHOLD = ROOT.parent / "shared" / "data" / "household_full.parquet"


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


def staircase(n: int, d: int, changes: int, moving: int = 3) -> Any:
    """Gaussian noise whose first columns switch by 1 at evenly spaced rows."""
    data = np.random.default_rng(0).normal(size=(n, d))
    data[:, :moving] += (np.arange(n) * (changes + 1) // n % 2)[:, None]
    return data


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


def beside_the_release(path: Path, rounds: int) -> tuple[float, float, float]:
    """The default call's best time, its ratio to the first release's, and its peak memory."""
    if not (folder := ROOT / "build" / RELEASE).exists():
        archive = subprocess.check_output(["git", "archive", RELEASE, "posthoc_nb"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")

    def run(package: Path) -> list[float]:
        command = [sys.executable, str(ROOT / "benchmarks" / "worker.py"), str(path)]
        output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(package)})
        return [float(word) for word in output.split()]

    (mine, peak), (released, _) = np.min([[run(ROOT), run(folder)] for _ in range(rounds)], axis=0)
    return mine, mine / released, peak


def short_tables() -> Rows:
    """Twenty tables of 500 × 6: noise, noise with a step, and a step on varied backgrounds."""
    noise, time = np.random.default_rng(0).normal(size=(20, 500, 6)), np.arange(500)
    step = np.outer(time >= 250, [2, 2, 0, 0, 0, 0])
    varied = noise + step + np.outer(np.sin(time / 4), [2, 0, 0, 2, 0, 0])
    varied[:, :, 1::3] += 0.3 * noise[:, ::-1, 1::3].cumsum(axis=1)
    varied[:, :, 2] += time / 100
    kinds = {"noise": noise, "a step": noise + step, "a step, cycles and drifts": varied}
    for name, tables in kinds.items():
        (ROOT / "build").mkdir(exist_ok=True)
        np.save(path := ROOT / "build" / "tables.npy", tables)
        seconds, ratio, _ = beside_the_release(path, 2)
        yield f"ph.attribute, 500 × 6, {name}", "seconds", seconds
        yield f"ph.attribute, 500 × 6, {name}", f"times the time of {RELEASE}", ratio


def household() -> Rows:
    """Two million real rows, with the number of changes unknown."""
    if not HOUSEHOLD.exists():
        print(
            "Skipped the long series: household_full.parquet is not distributed with the project."
        )
        return
    seconds, ratio, peak = beside_the_release(HOUSEHOLD, 1)
    work = "ph.attribute on 2,075,259 household rows"
    yield work, "seconds", seconds
    yield work, f"times the time of {RELEASE}", ratio
    yield work, "peak memory of the process, GB", peak


def columns() -> Rows:
    """Ten times the columns, each a block; a tenth of them change, once."""
    calls = [partial(ph.attribute, staircase(5000, d, 1, moving=d // 10)) for d in (20, 200)]
    few, many = race(*calls, rounds=2)
    work = "ph.attribute, n = 5,000, 200 columns"
    yield work, "seconds", many
    yield work, "times its own time on 20 columns", many / few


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


def exact_kcp() -> Rows:
    """KCP at several sizes."""
    for shape in ((20_000, 5, 4), (500, 5, 4), (5000, 5, 4), (5000, 50, 4), (5000, 5, 20)):
        yield from kcp(*shape)


CASES = (
    exact_kcp,
    permutation_test,
    replicate,
    short_tables,
    household,
    columns,
    reading,
    start_up,
)
