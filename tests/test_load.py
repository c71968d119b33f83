"""Work that is too large is refused at once, and heavy work leaves the process as it found it."""

import os
import shutil
import subprocess
import sys
import threading
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from distributed import Client
from threadpoolctl import threadpool_info

import posthoc_nb as ph
from posthoc_nb.core._runtime import progress
from posthoc_nb.core.kernels import sampled_distances
from posthoc_nb.core.localization import Localization
from posthoc_nb.pipeline._series import as_series
from posthoc_nb.pipeline._summaries import outline
from posthoc_nb.procedures.gtst import gtst
from posthoc_nb.procedures.holdout import holdout_plan
from posthoc_nb.studies._runner import run_tasks

NOISE = np.random.default_rng(0).normal(size=(3000, 2))


def test_wide_rows_are_sampled_in_small_batches():
    data = np.eye(4, 50_000)
    tracemalloc.start()
    squares = sampled_distances(data, 1000, np.random.default_rng(0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert squares.tolist() == [2] * 1000 and peak < 2**27
    with pytest.raises(ph.InputError, match="limit is 100,000 columns"):
        ph.attribute(np.zeros((20, 100_001)))


def test_endless_work_is_refused():
    for call in (
        lambda: ph.attribute(NOISE, n_permutations=10**12),
        lambda: ph.attribute(NOISE, n_permutations=10**9, preset="paper"),
        lambda: ph.mmd_test(NOISE, NOISE, n_permutations=10**12),
    ):
        with pytest.raises(ph.InputError, match="set n_permutations to at most"):
            call()
    located = Localization([750, 1500, 2250], 3000, 100)
    with pytest.raises(ph.InputError, match=r"8,120,601 pairs.*grid_step to 7 "):
        gtst(NOISE, located, change=1, grid_step=1)
    assert gtst(NOISE, located, change=1, grid_step=7, decide_at=1e-9).conclusive


def test_the_approximate_path_speaks_of_rows():
    with pytest.raises(ph.InputError, match=r"bins of 2 rows, and has room for 1 change"):
        ph.detect(NOISE[:2997], 2, min_size=999, approximate=True, standardize=False)
    step = 1.0 * (np.arange(200_002) >= 60_001)
    assert holdout_plan(step, 1).change_points == [60_001]
    with pytest.raises(ph.InputError, match="100,001 detection rows"):
        holdout_plan(step, 1, approximate=False)


STARTED = [threading.Event(), threading.Event()]


def blas_threads():
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]


def first_to_start_and_end():
    STARTED[0].set()
    return {"overlapped": STARTED[1].wait(60)}


def last_to_end():
    STARTED[1].set()
    time.sleep(0.5)
    return {"threads": max(blas_threads())}


def use_a_threaded_client():
    options = {"processes": False, "n_workers": 1, "threads_per_worker": 2}
    options |= dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    before = blas_threads()
    with Client(**options) as client:
        done = run_tasks({"first": first_to_start_and_end, "last": last_to_end}, {}, client=client)
        assert done == {"first": {"overlapped": True}, "last": {"threads": 1}}
        assert blas_threads() == before


def test_a_threaded_dask_client_leaves_blas_as_it_was():
    command = [sys.executable, "-c", "import test_load; test_load.use_a_threaded_client()"]
    two = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    subprocess.run(command, cwd=Path(__file__).parent, env=two, check=True)


def test_progress_without_standard_error(monkeypatch):
    clock = iter(range(0, 100, 5))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", None)
        patch.setattr("posthoc_nb.core._runtime.time.monotonic", lambda: next(clock, 100))
        with progress(2, "Working") as advance:
            assert advance(1) is None


def test_the_cache_follows_a_callee_in_another_file_and_may_be_damaged(tmp_path):
    package = tmp_path / "posthoc_nb"
    shutil.copytree(Path(ph.__file__).parent, package, ignore=shutil.ignore_patterns("*.nb?"))
    head = "from posthoc_nb.core._runtime import compiled\n"
    (package / "outer.py").write_text(
        f"{head}from .inner import inner\n@compiled\ndef outer(): return inner()"
    )
    script = "from posthoc_nb.outer import outer; print(outer(), len(outer.stats.cache_hits))"
    for value, hits in ((1, 0), (1, 1), (22, 0)):
        (package / "inner.py").write_text(f"{head}@compiled\ndef inner(): return {value}")
        output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
        assert output.split() == [str(value), str(hits)]
    for pattern in ("*.nbc", "*.nbi"):
        for file in package.rglob(pattern):
            file.write_bytes(b"damaged")
        output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
        assert output.split() == ["22", "0"]


FORKED = """
import multiprocessing, joblib
from posthoc_nb.studies.scenarios import Scenario
from posthoc_nb.studies.simulations import run_study

def study(n_jobs):
    return run_study(Scenario("s", n_rows=30), replicates=3, methods="oracle", n_jobs=n_jobs)

first = study(1)
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.apply(study, (1,)).equals(first)
with joblib.parallel_config(backend="multiprocessing"):
    assert study(2).equals(first)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_study_runs_after_a_fork_and_under_the_multiprocessing_backend():
    subprocess.run([sys.executable, "-c", FORKED], check=True, timeout=120)


def test_the_outline_with_integers_of_32_bits(monkeypatch):
    series, arange = as_series(np.zeros(3_000_000)), np.arange
    wanted = outline(series)
    monkeypatch.setattr(np, "arange", lambda *ends, dtype=np.int32: arange(*ends, dtype=dtype))
    assert outline(series) == wanted
