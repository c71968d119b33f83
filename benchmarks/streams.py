"""The monitor beside FOCuS and river's detectors, and on real series."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from cases import ROOT, Rows, race
from changepoint_online import Focus, Gaussian
from river.drift import ADWIN, PageHinkley

import posthoc_nb as ph
from posthoc_nb.studies._streams import noise

REAL = ROOT.parent / "shared" / "data" / "real"
EVERY, QUIET, BEFORE, AFTER = 10_000, 200_000, 500, 1000
Detector = Callable[[list[float], float], Iterator[int]]


def _focus(values: list[float], threshold: float) -> Iterator[int]:
    detector = Focus(Gaussian(loc=0))
    for row, x in enumerate(values):
        detector.update(x)
        if detector.statistic() > threshold:
            detector = Focus(Gaussian(loc=0))
            yield row


def _river(make: Callable[[float], Any], values: list[float], setting: float) -> Iterator[int]:
    detector = make(setting)
    for row, x in enumerate(values):
        detector.update(x)
        if detector.drift_detected:
            yield row


# Each peer's alarms at a setting, and the range of it; a higher one gives fewer alarms.
PEERS: dict[str, tuple[Detector, float, float]] = {
    "FOCuS": (_focus, 4, 200),
    "Page–Hinkley": (partial(_river, lambda x: PageHinkley(threshold=x)), 20, 1000),
    "ADWIN": (partial(_river, lambda x: ADWIN(delta=np.exp(-x), clock=4)), 0.05, 200),
}


def _tuned(detector: Detector, low: float, high: float, quiet: list[float]) -> float:
    """The setting that gives the wanted false alarms on these rows, by bisection."""
    for _ in range(8):
        middle = (low * high) ** 0.5
        alarms = zip(range(len(quiet) // EVERY + 1), detector(quiet, middle), strict=False)
        low, high = (middle, high) if len(list(alarms)) > len(quiet) // EVERY else (low, middle)
    return high


def delays() -> Rows:
    """The mean delay of each detector, at one false alarm in 10,000 rows."""
    for kind in ("white", "AR(1) 0.8", "cycle of 24"):
        rng = np.random.default_rng(0)
        unit = (quiet := noise(kind, rng, QUIET)[:, 0]).std()
        settings = {name: _tuned(*peer, (quiet / unit).tolist()) for name, peer in PEERS.items()}
        for step in (0.5, 1, 3):
            found: dict[str, list[int]] = {}
            for _ in range(100):
                healthy, rows = np.split(noise(kind, rng, 2000 + BEFORE + AFTER)[:, 0], [2000])
                rows[BEFORE:] += step
                alarms: dict[str, Any] = {"posthoc_nb": ph.Monitor(healthy, EVERY).update(rows).row}
                for name, (detector, _, _) in PEERS.items():
                    alarms[name] = detector((rows / unit).tolist(), settings[name])
                for name, own in alarms.items():
                    late = (row - BEFORE + 1 for row in own if row >= BEFORE)
                    found.setdefault(name, []).append(next(late, AFTER))
            for name, each in found.items():
                yield f"Delay: {kind}, step of {step:g}", name, float(np.mean(each))


def _feed(monitor: ph.Monitor, rows: Any, size: int) -> None:
    for first in range(0, len(rows), size):
        monitor.update(rows[first : first + size])


def _by_column(detector: Detector, setting: float, rows: Any) -> None:
    for column in rows.T.tolist():
        list(detector(column, setting))


def throughput() -> Rows:
    """Rows of ten columns in a second. The peers take one value at a time."""
    rows = noise("white", np.random.default_rng(0), 22_000, 10)
    counts = {10_000: 20_000, 1000: 20_000, 100: 5000, 1: 200}
    calls = {
        f"posthoc_nb, batches of {size:,}": (
            partial(_feed, ph.Monitor(rows[:2000]), rows[2000:][:count], size),
            count,
        )
        for size, count in counts.items()
    }
    for name, setting in (("FOCuS", 12), ("Page–Hinkley", 150), ("ADWIN", 6)):
        calls[name] = partial(_by_column, PEERS[name][0], setting, rows[:5000]), 5000
    times = race(*(call for call, _ in calls.values()), rounds=3)
    for (name, (_, count)), seconds in zip(calls.items(), times, strict=True):
        yield f"Throughput: {name}", "rows of 10 columns a second", count / seconds
        yield f"Throughput: {name}", "percent of FOCuS", 100 * count / seconds / (5000 / times[4])


def _alerts(healthy: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore", category=ph.AnalysisWarning):
        return ph.Monitor(healthy).update(rows)


def real_streams() -> Rows:
    """The plant's faults, and the tables as they stand."""
    if not REAL.exists():
        print("Skipped: the real series are not distributed with the project.")
    for path in sorted(REAL.glob("faults/plant/*.parquet")):
        fault, healthy = pd.read_parquet(path), pd.read_parquet(REAL / "backgrounds/plant.parquet")
        rows = _alerts(healthy.set_axis(fault.columns, axis=1), fault).row
        yield (work := f"Plant: fault {int(path.stem[5:])}"), "delay", rows[rows >= 160].min() - 159
        yield work, "alerts before row 160", (rows < 160).sum()
        yield work, "alerts after it", (rows >= 160).sum()
    for path in sorted(REAL.glob("tables/*.parquet")):
        third = len(table := pd.read_parquet(path)) // 3
        count, work = len(_alerts(table[:third], table[third:])), f"Untouched: {path.stem}"
        yield work, "columns", table.shape[1]
        yield work, "alerts", count
        yield work, "alerts in 10,000 rows", count / (len(table) - third) * 1e4


CASES = (delays, throughput, real_streams)
