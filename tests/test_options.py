"""An explicit option gives the released numbers on independent rows.

The fixture holds the tables of release f5da32b for the series below.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import posthoc_nb as ph

RELEASED = json.loads((Path(__file__).parent / "fixtures" / "options_at_f5da32b.json").read_text())


@pytest.mark.parametrize("case", RELEASED, ids=lambda case: str(case["options"]))
def test_the_numbers_are_as_released(case):
    data, options = np.random.default_rng(0).normal(size=(300, 3)), dict(case["options"])
    data[140:, 0] += 1
    if "detector" in options:
        options["detector"] = lambda rows, count: [140]
    table = ph.attribute(data, **options).table
    for name in ("position", "low", "high", "p_value"):
        assert table[name].tolist() == pytest.approx(case[name], abs=1e-8)


def test_the_scan_does_not_blame_the_fridge():
    assert ph.attribute(ph.load_household(), n_changes=1, method="scan").changed(0) == [
        "Sub_metering_3"
    ]
