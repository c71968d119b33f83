"""Studies and fleets survive a killed worker or run. Everything stays on the loopback address."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from distributed import Client

import posthoc_nb as ph
from posthoc_nb.studies.scenarios import Scenario
from posthoc_nb.studies.simulations import run_study

SCENARIO = Scenario("small", n_rows=40, jump=0.7)
OPTIONS = {"replicates": 800, "methods": ["naive"], "n_permutations": 99}


@pytest.fixture(scope="module")
def expected():
    return run_study(SCENARIO, n_jobs=1, **OPTIONS)


def chunks_done(checkpoint):
    return len(json.loads(checkpoint.read_text())["done"]) if checkpoint.exists() else 0


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two worker processes."""
    dask, file = Path(sys.executable).with_name("dask"), tmp_path / "scheduler.json"
    shared = ["--host", "127.0.0.1", "--scheduler-file", file, "--no-dashboard"]
    shared += ["--dashboard-address", "127.0.0.1:0"]
    commands = [[dask, "scheduler", "--port", "0", *shared]]
    commands += [
        [dask, "worker", "--no-nanny", "--nthreads", "1", "--name", n, *shared] for n in "ab"
    ]
    processes = [subprocess.Popen(c, cwd=tmp_path, stderr=subprocess.DEVNULL) for c in commands]
    try:
        with Client(scheduler_file=str(file), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, dict(zip("ab", processes[1:], strict=True))
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_same_result_with_a_worker_killed(cluster, expected, tmp_path):
    (client, workers), checkpoint = cluster, tmp_path / "study.json"
    addresses = {info["name"]: at for at, info in client.scheduler_info()["workers"].items()}
    with ThreadPoolExecutor(1) as thread:
        study = thread.submit(run_study, SCENARIO, client=client, checkpoint=checkpoint, **OPTIONS)
        wait_for(
            lambda: (
                study.done() or (chunks_done(checkpoint) and client.processing()[addresses["a"]])
            )
        )
        workers["a"].kill()
        assert not study.done()
        assert study.result(timeout=240).equals(expected)
    wait_for(lambda: len(client.nthreads()) == 1)
    night = ph.load_household()
    assert client.submit(ph.attribute, night).result(timeout=240) == ph.attribute(night)


def fatal(values, marker=None):
    """A table that kills the worker which opens it: always, or until the marker file exists."""

    class Table:
        def __array__(self, *_, **__):
            if marker is None or not marker.exists():
                if marker:
                    marker.touch()
                os.kill(os.getpid(), signal.SIGKILL)
            return values

    return Table()


@pytest.fixture(scope="module")
def units():
    noise = np.random.default_rng(0).normal(size=(12, 120, 2))
    noise[::4, 70:, 0] += 4
    tables = dict(enumerate(noise))
    return tables, ph.attribute_each(tables, n_jobs=1)


def same(fleet, other):
    tables = all(getattr(fleet, t).equals(getattr(other, t)) for t in ("findings", "units"))
    return tables and all(fleet[unit] == other[unit] for unit in other)


def test_a_fleet_on_dask_survives_a_killed_worker(cluster, units, tmp_path):
    (client, _), (tables, expected) = cluster, units
    fleet = ph.attribute_each(tables | {4: fatal(tables[4], tmp_path / "died")}, client=client)
    assert same(fleet, expected) and set(fleet.findings.unit) == {0, 4, 8}
    wait_for(lambda: len(client.nthreads()) == 1)


def test_a_unit_that_kills_its_worker_fails_alone(units):
    tables, expected = units
    few = {k: tables[k] for k in (0, 1)}
    assert same(ph.attribute_each(tables, n_jobs=2), expected)
    fleet = ph.attribute_each(few | {"fatal": fatal(tables[2])}, n_jobs=2)
    assert fleet.failures.unit.tolist() == ["fatal"] and "died" in fleet.failures.reason[0]
    assert list(fleet) == [0, 1] and fleet[0] == expected[0]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes(stop, expected, tmp_path):
    checkpoint = tmp_path / "study.json"
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from posthoc_nb.studies.simulations import Scenario, run_study\n"
        f"run_study({SCENARIO!r}, n_jobs=2, checkpoint={str(checkpoint)!r}, **{OPTIONS!r})"
    )
    arguments = [sys.executable, "-c", script]
    with subprocess.Popen(arguments, start_new_session=True, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: chunks_done(checkpoint) or process.poll() is not None)
        os.killpg(process.pid, stop)
    assert 0 < chunks_done(checkpoint) < 8
    assert run_study(SCENARIO, n_jobs=1, checkpoint=checkpoint, **OPTIONS).equals(expected)
    with pytest.raises(ph.InputError, match=r"other settings \(scenarios\)"):
        run_study(Scenario("small", n_rows=40, jump=0.8), checkpoint=checkpoint, **OPTIONS)
