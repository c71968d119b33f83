"""The default call as the work grows, in fresh processes."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from cases import ROOT, Rows, race
from series import staircase

import posthoc_nb as ph

HOUSEHOLD = ROOT.parent / "shared" / "data" / "household_full.parquet"


def figures(source: Path | str, setting: int = 1) -> dict[str, float]:
    """What `worker.py` measures."""
    command = [sys.executable, str(ROOT / "benchmarks" / "worker.py"), str(source), str(setting)]
    return dict(json.loads(subprocess.check_output(command)))


def stored(tables: object) -> Path:
    """Some tables in a file for the worker."""
    (ROOT / "build").mkdir(exist_ok=True)
    np.save(path := ROOT / "build" / "tables.npy", np.asarray(tables))
    return path


def _each(tables: np.ndarray, preset: str) -> None:
    for table in tables:
        ph.attribute(table, preset=preset)


def short_tables() -> Rows:
    """Twenty tables of 500 × 6: noise, noise with a step, and a step on varied backgrounds."""
    noise, time = np.random.default_rng(0).normal(size=(20, 500, 6)), np.arange(500)
    step = np.outer(time >= 250, [2, 2, 0, 0, 0, 0])
    varied = noise + step + np.outer(np.sin(time / 4), [2, 0, 0, 2, 0, 0])
    varied[:, :, 1::3] += 0.3 * noise[:, ::-1, 1::3].cumsum(axis=1)
    varied[:, :, 2] += time / 100
    kinds = {"noise": noise, "a step": noise + step, "a step, cycles and drifts": varied}
    for name, tables in kinds.items():
        mine, paper = race(*(partial(_each, tables, p) for p in ("default", "paper")), rounds=2)
        yield (work := f"ph.attribute, 500 × 6, {name}"), "seconds", mine / len(tables)
        yield work, "times the time of the paper's preset", mine / paper


def household() -> Rows:
    """Two million real rows, with the number of changes unknown."""
    if HOUSEHOLD.exists():
        found, work = figures(HOUSEHOLD), "ph.attribute on 2,075,259 household rows"
        yield work, "seconds", found["seconds"]
        yield work, "changes", found["changes"]
        yield work, "peak memory of the process, GB", found["GB"]
    else:
        print("Skipped: household_full.parquet is not distributed with the project.")


def _growth(work: str, unit: str, small: dict[str, float], large: dict[str, float]) -> Rows:
    yield work, f"times the time on a tenth of the {unit}", large["seconds"] / small["seconds"]
    yield work, f"times the peak memory on a tenth of the {unit}", large["GB"] / small["GB"]


def columns() -> Rows:
    """Ten times the columns, each a block; a tenth of them change, once."""
    work = "ph.attribute, n = 5,000, 200 columns"
    few, many = (figures(stored([staircase(5000, d, 1, d // 10)]), 2) for d in (20, 200))
    yield work, "seconds", many["seconds"]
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


def fleets() -> Rows:
    """Files of 1,000 × 5, on one worker and on two, and then ten times as many."""
    rng, runs = np.random.default_rng(0), dict[tuple[int, int], dict[str, float]]()
    with tempfile.TemporaryDirectory() as folder:
        for first, count, workers in ((0, 1000, (1, 2)), (1000, 10_000, (2,))):
            for k in range(first, count):
                table = pd.DataFrame(rng.normal(size=(1000, 5)), columns=list("abcde"))
                table.loc[500:, "a"] += 1.5 * (k % 10 == 0)
                table.to_parquet(Path(folder, f"{k}.parquet"))
            runs |= {(count, jobs): figures(folder, jobs) for jobs in workers}
    work = "ph.attribute_each, 1,000 units of 1,000 × 5"
    yield work, "seconds", runs[1000, 2]["seconds"]
    yield work, "times faster than one worker", runs[1000, 1]["seconds"] / runs[1000, 2]["seconds"]
    work = "ph.attribute_each, 10,000 units of 1,000 × 5"
    yield work, "seconds", runs[10_000, 2]["seconds"]
    yield from _growth(work, "units", runs[1000, 2], runs[10_000, 2])


CASES = (short_tables, household, columns, many_changes, largest, fleets)
