"""The simulated series of the benchmarks, and how an answer is scored."""

from collections.abc import Sequence
from typing import Any

import numpy as np

REACH = 20  # A change counts as found within this many rows.


def staircase(n: int, d: int, changes: int, moving: int = 3) -> Any:
    """Gaussian noise whose first columns switch by 1 at evenly spaced rows."""
    data = np.random.default_rng(0).normal(size=(n, d))
    data[:, :moving] += (np.arange(n) * (changes + 1) // n % 2)[:, None]
    return data


def planted(n: int, d: int, count: int, seed: int = 0) -> tuple[Any, Any, Any]:
    """Gaussian noise with steps of ±1.5, at least 50 rows apart; the row and column of each."""
    rng = np.random.default_rng(seed)
    data = rng.normal(size=(n, d))
    rows = np.sort(rng.integers(n - 50 * (count + 1), size=count)) + 50 * np.arange(1, count + 1)
    columns, sizes = rng.integers(d, size=count), rng.choice([-1.5, 1.5], count)
    for j in range(d):
        own = columns == j
        levels = np.append(0, sizes[own].cumsum())
        data[:, j] += np.repeat(levels, np.diff([0, *rows[own], n]))
    return data, rows, columns


def contest(kind: str, n: int, count: int, seed: int) -> tuple[Any, Any]:
    """Five columns with changes of one kind, and their rows."""
    (data, rows, _), time = planted(n, 5, count, seed), np.arange(n)[:, None]
    if kind == "steps on cycles and trends":
        data += 2 * np.sin(time / 15 + np.arange(5)) + time / n * np.arange(5)
    if kind == "changes of correlation":
        data = np.random.default_rng(seed).normal(size=(n, 5))
        joined = rows.searchsorted(time[:, 0], "right") % 2 == 1
        data[joined, 1] = 0.8 * data[joined, 0] + 0.6 * data[joined, 1]
    return data, rows


def accuracy(result: Any, rows: Any, columns: Any) -> dict[str, float]:
    """The share of the steps that were found and named, and of the changes that are false."""
    changed = result.table.query("verdict == 'changed'")
    near = np.abs(changed.position.to_numpy() - rows[:, None]) <= REACH
    named = (near & (changed.block.to_numpy() == columns[:, None])).any(axis=1)
    false = np.abs(np.array(result.change_points) - rows[:, None]).min(axis=0) > REACH
    return {"named": named.mean(), "false": false.sum() / max(len(false), 1)}


def f1(points: Sequence[int], rows: Any) -> float:
    """The harmonic mean of precision and recall; each true change matches one point at most."""
    found = (np.abs(np.array(points) - rows[:, None]) <= REACH).any(axis=1).sum()
    return float(2 * min(found, len(points)) / (len(points) + len(rows)))
