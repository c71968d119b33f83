"""Regenerate the stored simulation results. An interrupted run resumes from its checkpoints."""

import argparse
import shutil
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from posthoc_nb.reporting._storage import write_atomically
from posthoc_nb.studies._designs import STUDIES, stored_rows
from posthoc_nb.studies._differences import finer_c0
from posthoc_nb.studies._questions import QUESTIONS, answer
from posthoc_nb.studies._sensitivity import sensitivity
from posthoc_nb.studies.calibration import POINTS, calibrate_c0, configurations_at
from posthoc_nb.studies.simulations import run_study

ROOT = Path(__file__).resolve().parents[1]
RESULTS = ROOT / "nbs" / "studies" / "results"
CHECKPOINTS = ROOT / "build" / "checkpoints"
FORMAT_VERSION = 1


def store(name: str, table: pd.DataFrame) -> None:
    """Write a study's file."""
    text = table.assign(format_version=FORMAT_VERSION).to_csv(index=False, float_format="%.6g")
    write_atomically(RESULTS / f"{name}.csv", text)


def _counts(design: dict[str, Any], checkpoint: Path, **where: Any) -> pd.DataFrame:
    table = run_study(**design, seed=0, checkpoint=checkpoint, **where)
    return stored_rows(table).drop(columns=["rate", "low", "high"])


def simulation(name: str, folder: Path, **where: Any) -> pd.DataFrame:
    """The counts of one study; rates and intervals follow from them."""
    return _counts(STUDIES[name], folder / "study.json", **where)


def topped_up(name: str, folder: Path, **where: Any) -> pd.DataFrame:
    """The stored counts, with those that lack replicates rerun and stored, smallest first."""
    design, path = STUDIES[name], RESULTS / f"{name}.csv"
    kept = dict(list(pd.read_csv(path).groupby("scenario"))) if path.exists() else {}

    def table() -> pd.DataFrame:
        return pd.concat(kept[s.name] for s in design["scenarios"] if s.name in kept)

    by_size = sorted(enumerate(design["scenarios"]), key=lambda s: s[1].n_rows * s[1].n_columns)
    for number, scenario in by_size:
        rows = kept.get(scenario.name)
        if rows is None or rows["replicates"].min() < design["replicates"]:
            print(f"  {scenario.name}", flush=True)
            alone = {**design, "scenarios": scenario}
            kept[scenario.name] = _counts(alone, folder / f"scenario{number}.json", **where)
            store(name, table())
    return table()


def calibration(folder: Path, **where: Any) -> pd.DataFrame:
    """Screen each point's configurations, then measure the six highest with another seed."""
    tables = []
    for number, point in enumerate(POINTS):
        named = {configuration.name: configuration for configuration in configurations_at(*point)}
        screen, final = (folder / f"{stage}{number}.json" for stage in ("screen", "final"))
        first = calibrate_c0([*named.values()], replicates=50, seed=0, checkpoint=screen, **where)
        highest = [named[name] for name in first.nlargest(6, "c0")["configuration"]]
        table = calibrate_c0(highest, replicates=1000, seed=1, checkpoint=final, **where)
        tables.append(table.assign(n_columns=point[0], segments=point[1], share=point[2]))
    return pd.concat(tables)


def constants(folder: Path, **where: Any) -> pd.DataFrame:
    """Vary each constant of the default method."""
    return sensitivity(checkpoint=folder / "study.json", **where)


def question(name: str, folder: Path, **where: Any) -> pd.DataFrame:
    """The study of the intervals, the effects, the pairs or the plans."""
    return answer(name, checkpoint=folder / "study.json", **where)


def main() -> None:
    """Run the studies named, or all of them."""
    studies: dict[str, Any] = {name: partial(simulation, name) for name in STUDIES}
    studies |= {name: partial(question, name) for name in QUESTIONS}
    studies |= {"calibration": calibration, "finer_c0": finer_c0, "sensitivity": constants}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(studies)}")
    parser.add_argument("--jobs", type=int, default=-1, help="local processes (default: all cores)")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    parser.add_argument(
        "--top-up",
        action="store_true",
        help="run only the scenarios that are stored with fewer replicates than their design has",
    )
    arguments = parser.parse_args()
    if arguments.top_up:
        studies = {name: partial(topped_up, name) for name in STUDIES}
    if unknown := set(arguments.names) - set(studies):
        parser.error(f"cannot run {', '.join(sorted(unknown))}; choose from {', '.join(studies)}")
    client = None
    if arguments.scheduler:
        from distributed import Client

        client = Client(arguments.scheduler)
    RESULTS.mkdir(exist_ok=True)
    for name in arguments.names or studies:
        print(name, flush=True)
        (folder := CHECKPOINTS / name).mkdir(parents=True, exist_ok=True)
        store(name, studies[name](folder, n_jobs=arguments.jobs, client=client))
    # An interrupted run skips finished studies; after a complete one, the next starts afresh.
    for name in arguments.names or studies:
        shutil.rmtree(CHECKPOINTS / name)


if __name__ == "__main__":
    main()
