"""One method at every length: the same answer with gaps, and in any order, unit or sign."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import posthoc_nb as ph


def sensors(n):
    """A step in one column, an episode in another, and two that do nothing."""
    time, noise = np.arange(n), np.random.default_rng(n).normal(size=(4, n))
    return pd.DataFrame(
        {
            "step": lfilter([1], [1, -0.6], noise[0]) + 12 * (time >= n // 4),
            "dip": 5 * time / n + noise[1] - 12 * ((time >= n // 2) & (time < 3 * n // 4)),
            "walk": noise[2].cumsum(),
            "plain": noise[3],
        }
    )


def with_gaps(data):
    return data.mask(np.random.default_rng(0).random(data.shape) < 0.05)


VARIANTS = {
    "as it is": (lambda data: data, 1),
    "gaps": (with_gaps, 1),
    "reordered": (lambda data: data.iloc[:, ::-1], 1),
    "units": (lambda data: 1e6 + data * 1e-3, 1e-3),
    "signs": (lambda data: -data, -1),
}


@pytest.mark.parametrize("n", [120, 600, 2047, 2048, 20_000, 20_001])
def test_the_findings_are_the_same(n):
    results = {}
    for name, (altered, unit) in VARIANTS.items():
        found = ph.attribute(altered(sensors(n))).findings
        results[name] = found = found[found.p_adjusted < 1e-4]
        assert list(zip(found.column, found.what, strict=True)) == [
            ("step", "step"),
            ("dip", "episode"),
        ], name
        rows = [[n // 4] * 2, [n // 2, 3 * n // 4]]
        np.testing.assert_allclose(found[["start", "end"]], rows, atol=2)
        np.testing.assert_allclose(found.effect / unit, [12, -12], rtol=0.25)
        if name != "gaps":
            np.testing.assert_allclose(found.effect / unit, results["as it is"].effect, rtol=1e-4)
