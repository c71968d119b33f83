"""Run every benchmark with one thread and with two, and store the table and the hardware."""

import multiprocessing
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from posthoc_nb.analysis._storage import write_atomically

HERE = Path(__file__).resolve().parent
POOLS = ("NUMBA", "OMP", "OPENBLAS", "MKL", "RAYON")
PACKAGES = ("numpy", "numba", "ruptures", "rustures", "hyppo")


def measure() -> list[tuple[str, str, float]]:
    """Run the cases in this process."""
    from cases import everything

    rows = []
    for work, what, value in everything():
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
    columns = {}
    for threads, label in ((1, "one thread"), (2, "two threads")):
        print(label, flush=True)
        os.environ.update({f"{pool}_NUM_THREADS": str(threads) for pool in POOLS})
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            columns[label] = {(work, what): value for work, what, value in pool.apply(measure)}
    table = pd.DataFrame(columns).rename_axis(["work", "measure"])
    write_atomically(HERE / "results.csv", table.to_csv(float_format="%.4g"))
    write_atomically(HERE / "machine.txt", machine())


if __name__ == "__main__":
    main()
