"""The default call beside the first release, and as the work grows, in fresh processes."""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
from cases import ROOT, Rows
from series import staircase

RELEASE = "6c8b572"
HOUSEHOLD = ROOT.parent / "shared" / "data" / "household_full.parquet"


def figures(source: Path | str, rounds: int = 1, package: Path = ROOT) -> dict[str, float]:
    """What `worker.py` measures."""
    command = [sys.executable, str(ROOT / "benchmarks" / "worker.py"), str(source), str(rounds)]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(package)})
    return dict(json.loads(output))


def stored(tables: object) -> Path:
    """Some tables in a file for the worker."""
    (ROOT / "build").mkdir(exist_ok=True)
    np.save(path := ROOT / "build" / "tables.npy", np.asarray(tables))
    return path


def beside_the_release(work: str, path: Path, turns: int, rounds: int) -> Rows:
    """The default call's best time, and its ratio to the first release's. They take turns."""
    if not (folder := ROOT / "build" / RELEASE).exists():
        archive = subprocess.check_output(["git", "archive", RELEASE, "posthoc_nb"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    runs = [[figures(path, rounds, package) for package in (ROOT, folder)] for _ in range(turns)]
    mine, released = (min(run["seconds"] for run in side) for side in zip(*runs, strict=True))
    yield work, "seconds", mine
    yield work, f"times the time of {RELEASE}", mine / released
    if path == HOUSEHOLD:
        yield work, "changes", runs[0][0]["changes"]
        yield work, "peak memory of the process, GB", runs[0][0]["GB"]


def short_tables() -> Rows:
    """Twenty tables of 500 × 6: noise, noise with a step, and a step on varied backgrounds."""
    noise, time = np.random.default_rng(0).normal(size=(20, 500, 6)), np.arange(500)
    step = np.outer(time >= 250, [2, 2, 0, 0, 0, 0])
    varied = noise + step + np.outer(np.sin(time / 4), [2, 0, 0, 2, 0, 0])
    varied[:, :, 1::3] += 0.3 * noise[:, ::-1, 1::3].cumsum(axis=1)
    varied[:, :, 2] += time / 100
    kinds = {"noise": noise, "a step": noise + step, "a step, cycles and drifts": varied}
    for name, tables in kinds.items():
        yield from beside_the_release(f"ph.attribute, 500 × 6, {name}", stored(tables), 2, 3)


def household() -> Rows:
    """Two million real rows, with the number of changes unknown."""
    if HOUSEHOLD.exists():
        yield from beside_the_release("ph.attribute on 2,075,259 household rows", HOUSEHOLD, 1, 1)
    else:
        print("Skipped: household_full.parquet is not distributed with the project.")


def _growth(work: str, unit: str, small: dict[str, float], large: dict[str, float]) -> Rows:
    yield work, f"times the time on a tenth of the {unit}", large["seconds"] / small["seconds"]
    yield work, f"times the peak memory on a tenth of the {unit}", large["GB"] / small["GB"]


def columns() -> Rows:
    """Ten times the columns, each a block; a tenth of them change, once."""
    work = "ph.attribute, n = 5,000, 200 columns"
    few, many = (figures(stored([staircase(5000, d, 1, d // 10)]), 2) for d in (20, 200))
    yield from beside_the_release(work, stored([staircase(5000, 200, 1, 20)]), 1, 3)
    yield from _growth(work, "columns", few, many)


def many_changes() -> Rows:
    """Two million rows of five columns, with few steps and with many."""
    few, many = figures("2000000,5,50", 2), figures("2000000,5,2000", 2)
    work = "ph.attribute, 2,000,000 × 5, 50 steps"
    yield work, "seconds", few["seconds"]
    yield from _growth(work, "rows", figures("200000,5,5", 2), few)
    work = "ph.attribute, 2,000,000 × 5, 2,000 steps"
    yield work, "seconds", many["seconds"]
    yield work, "times the time of 50 steps", many["seconds"] / few["seconds"]
    yield work, "share found within 20 rows and named", many["named"]
    yield work, "share of the changes that are false", many["false"]
    yield work, "peak memory of the process, GB", many["GB"]


def largest() -> Rows:
    """The largest table that is accepted."""
    found, work = figures("20000000,10,50"), "ph.attribute, 20,000,000 × 10, 50 steps"
    yield work, "seconds", found["seconds"]
    yield work, "peak memory of the process, over the input's size", found["GB"] / 1.6


CASES = (short_tables, household, columns, many_changes, largest)
