"""Time the default call in a fresh process."""

import json
import resource
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from series import accuracy, planted

import posthoc_nb as ph


def best_time(table: Any, rounds: int) -> tuple[float, ph.Result]:
    """The shortest time of the call, and its result."""
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        result = ph.attribute(table)
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_memory() -> int:
    """The most bytes that this process has held. On Linux, getrusage counts its parent's too."""
    if (status := Path("/proc/self/status")).exists():
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main(source: str, rounds: str) -> None:
    """Print the figures for the tables in a file, or for planted steps as "rows,columns,count".

    For a folder of a fleet's files, `rounds` is the number of workers.
    """
    if Path(source).is_dir():
        start = time.perf_counter()
        ph.attribute_each(sorted(Path(source).iterdir()), n_jobs=int(rounds))
        return print(
            json.dumps({"seconds": time.perf_counter() - start, "GB": peak_memory() / 1e9})
        )
    ph.attribute(ph.load_household())
    ph.attribute(planted(25_000, 2, 4)[0])
    truth = None
    if source.endswith(".parquet"):
        tables = [pd.read_parquet(source)]
    elif source.endswith(".npy"):
        tables = list(np.load(source))
    else:
        data, *truth = planted(*map(int, source.split(",")))
        tables = [data]
    times, results = zip(*(best_time(table, int(rounds)) for table in tables), strict=True)
    figures = {
        "seconds": np.mean(times),
        "GB": peak_memory() / 1e9,
        "changes": len(results[0].change_points),
    }
    print(json.dumps(figures | (accuracy(results[0], *truth) if truth else {})))


if __name__ == "__main__":
    main(*sys.argv[1:])
