"""Time the default call in a fresh process, for whichever posthoc_nb is first on the path."""

import resource
import sys
import time

import numpy as np
import pandas as pd

import posthoc_nb as ph


def main(path: str) -> None:
    """Print the mean seconds of a call on the tables in a file, and the peak memory in GB."""
    tables = [pd.read_parquet(path)] if path.endswith(".parquet") else list(np.load(path))
    ph.attribute(ph.load_household())
    start = time.perf_counter()
    for table in tables:
        ph.attribute(table)
    seconds = (time.perf_counter() - start) / len(tables)
    unit = 1 if sys.platform == "darwin" else 1024
    print(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9)


if __name__ == "__main__":
    main(sys.argv[1])
