"""An explicit option gives the released numbers on independent rows.

The fixture holds the tables of release f5da32b for the series below. Some cases have a second,
`earlier` step.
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
    data[70:, 1] += case.get("earlier", 0)
    if "detector" in options:
        options["detector"] = lambda rows, count: [140]
    table = ph.attribute(data, **options).table
    for name in ("position", "low", "high", "p_value"):
        assert table[name].tolist() == pytest.approx(case[name], abs=1e-8)


def test_the_scan_does_not_blame_the_fridge():
    assert ph.attribute(ph.load_household(), n_changes=1, method="scan").changed(0) == [
        "Sub_metering_3"
    ]


def test_a_detector_is_not_told_that_its_clear_changes_are_unsupported():
    data = np.random.default_rng(1).normal(size=(450, 3))
    data[150:, 0] += 3
    data[300:, 1] += 3
    result = ph.attribute(data, detector=lambda rows, count: [150, 300], n_changes=2)
    assert not any("supports only" in note for note in result.notes)
    assert result.findings.effect.tolist() == pytest.approx([3, 3], abs=0.4)
