"""Run the benchmarks named, or all, on two threads (some on one too); store the table."""

import multiprocessing
import os
import platform
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from posthoc_nb.reporting._storage import write_atomically

HERE = Path(__file__).resolve().parent
POOLS = ("NUMBA", "OMP", "OPENBLAS", "MKL", "RAYON")
ON_ONE_THREAD = ("exact_kcp", "permutation_test")
PACKAGES = (
    "numpy",
    "numba",
    "ruptures",
    "rustures",
    "changeforest",
    "hyppo",
    "changepoint_online",
    "river",
)


def measure(names: list[str], threads: int = 2) -> list[tuple[str, str, float]]:
    """Run the cases in this process."""
    import cases
    import scaling
    import streams

    known, rows = (
        {case.__name__: case for case in (*cases.CASES, *scaling.CASES, *streams.CASES)},
        [],
    )
    if unknown := set(names) - set(known):
        raise ValueError(f"No case {sorted(unknown)}; choose from {list(known)}.")
    chosen = [name for name in names or known if threads > 1 or name in ON_ONE_THREAD]
    for work, what, value in (row for name in chosen for row in known[name]()):
        print(f"  {work}: {value:.3g} {what}", flush=True)
        rows.append((work, what, float(value)))
    return rows


def machine() -> str:
    """The processor and the versions compared."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    versions = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    processor = f"{model[1] if model else platform.processor()}, {os.cpu_count()} logical cores"
    return f"{processor}, {platform.system()}; Python {platform.python_version()}, {versions}\n"


def main() -> None:
    """Thread pools are sized when a process starts, so each count gets a fresh one."""
    columns, names = {}, sys.argv[1:]
    for threads, label in ((1, "one thread"), (2, "two threads")):
        print(label, flush=True)
        os.environ.update({f"{pool}_NUM_THREADS": str(threads) for pool in POOLS})
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            rows = pool.submit(measure, names, threads).result()
        columns[label] = {(work, what): value for work, what, value in rows}
    table = pd.DataFrame(columns, pd.MultiIndex.from_tuples(columns["two threads"]))
    table = table.rename_axis(["work", "measure"])
    if names:
        stored = pd.read_csv(HERE / "results.csv", index_col=["work", "measure"])
        table = pd.concat(
            [stored.drop(table.index.unique("work"), level=0, errors="ignore"), table]
        )
    write_atomically(HERE / "results.csv", table.to_csv(float_format="%.4g"))
    write_atomically(HERE / "machine.txt", machine())


if __name__ == "__main__":
    main()
