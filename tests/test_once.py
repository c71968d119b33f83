"""An analysis standardises its whole table at most once, and fills KCP's table for it once."""

import sys

import numpy as np
import pytest

import posthoc_nb as ph


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"n_changes": 2},
        {"run_length": 1},
        {"standardize": False},
        {"method": "gtst"},
        {"preset": "paper"},
        {"preset": "paper", "n_changes": 2, "method": "scan"},
        {"preset": "paper", "n_changes": 2, "method": "holdout"},
    ],
    ids=str,
)
def test_each_step_runs_once(options):
    data = np.random.default_rng(0).normal(size=(300, 4))
    data[100:, 0] += 2
    data[200:, 1] += 2
    calls = []

    def note(frame, event, _):
        name = frame.f_code.co_name if event == "call" else None
        rows = next(iter(frame.f_locals.values())) if name in ("kcp", "standardized") else ()
        if len(rows) >= len(data) / 2 and np.shape(rows)[1:] == (4,):
            calls.append(name)

    sys.setprofile(note)
    try:
        result = ph.attribute(data, {"first": [0], "others": [1, 2, 3]}, **options)
    finally:
        sys.setprofile(None)
    assert len(result.change_points) == 2
    assert calls.count("kcp") == 1 >= calls.count("standardized")
