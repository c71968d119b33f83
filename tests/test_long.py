"""Long series with many changes, from the call to the report."""

import io
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

import posthoc_nb as ph
from posthoc_nb.core import _runtime


def planted(n, count, size, seed=0):
    """The means of three columns that step, with the row and the column of each step."""
    rng, means = np.random.default_rng(seed), np.zeros((n, 3))
    rows = (np.arange(count) + rng.uniform(0.2, 0.8, count)) * n / count
    rows, columns = rows.astype(int), rng.integers(3, size=count)
    means[rows, columns] = rng.choice([-size, size], count)
    return means.cumsum(axis=0), rows, columns


def check(result, rows, columns):
    changed = result.table.query("verdict == 'changed'")
    near = np.abs(changed.position.to_numpy() - rows[:, None]) <= 20
    named = (near & (changed.block.to_numpy() == columns[:, None])).any(axis=1).sum()
    false = (np.abs(np.array(result.change_points) - rows[:, None]).min(axis=0) > 20).sum()
    assert named >= stats.binom.ppf(0.001, len(rows), 0.98) and not result.saturated
    assert false <= stats.binom.ppf(0.999, len(rows), 0.02)
    assert len(changed) - named <= stats.binom.ppf(0.999, len(rows), 0.06)


def noise(n, seed=1):
    return np.random.default_rng(seed).normal(size=(n, 3))


@pytest.fixture(scope="module")
def crowded():
    means, rows, columns = planted(400_000, 1200, 2.0)
    return ph.attribute(means + noise(400_000)), rows, columns


def test_more_than_a_thousand_changes_are_found_and_named(crowded):
    check(*crowded)
    assert set(crowded[0].backgrounds.values()) == {"plain"}


def test_the_answer_stays_short_and_the_table_whole(crowded, tmp_path):
    result = crowded[0]
    assert len(str(result).splitlines()) < 30 and "12 shown" in str(result)
    assert len(result._repr_html_()) < 50_000 and len(result.table) == 3 * len(result.change_points)
    result.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert len(page) < 2e6 and f"of the {len(result.table):,} tests" in page


def test_steps_are_named_where_the_noise_varies_along_the_series():
    n, (means, rows, columns) = 90_000, planted(90_000, 45, 5.0)
    data, time = noise(n), np.arange(n)
    data[:, 0] += 2 * np.sin(np.pi * time / 500) * (time >= 45_000)
    data[:, 1] += (noise(n, 2)[:, 1] * 0.03 * (time < 30_000)).cumsum()
    memory = np.clip((time - 30_000) / 30_000, 0, 1)
    data[:, 2] += memory * lfilter([0.3], [1, -0.9], noise(n, 3)[:, 2])
    check(ph.attribute(data + means), rows, columns)


def test_gaps_do_not_cap_the_count():
    means, rows, columns = planted(100_000, 150, 2.0)
    check(
        ph.attribute(np.where(noise(100_000, 2) > 2, np.nan, means + noise(100_000))), rows, columns
    )


def test_a_limit_or_a_count_keeps_the_strongest_changes():
    means, rows, _ = planted(60_000, 30, 2.0)
    data = noise(60_000) + means + np.outer(np.arange(60_000) >= 30_000, [20, 20, 20])
    limited = ph.detect(data, max_changes=5)
    assert limited.saturated and len(limited.change_points) == 5 and 30_000 in limited.change_points
    assert ph.detect(data, 31).change_points == pytest.approx(sorted([*rows, 30_000]), abs=10)
    assert len(ph.detect(data, 40).change_points) == 40
    assert not ph.detect(data, max_changes=5000).saturated


def test_a_weak_shared_change_is_found_among_many_clear_ones():
    means, rows, _ = planted(100_000, 20, 3.0)
    data = noise(100_000) + means + 0.15 * (np.arange(100_000) >= 50_000)[:, None]
    (weak,) = [p for p in ph.detect(data).change_points if np.abs(rows - p).min() > 20]
    assert weak == pytest.approx(50_000, abs=300)


def test_moves_that_are_taken_for_ordinary_are_mentioned():
    rng, n = np.random.default_rng(0), 60_000
    sizes = rng.exponential(10, n) ** 2 * (rng.random(n) < 0.01)
    bursts = np.convolve(sizes, np.ones(25))[:n] + rng.poisson(0.05, n)
    assert "abrupt moves" in ph.attribute(bursts).backgrounds[0]


def test_the_input_is_neither_changed_nor_needed_afterwards():
    data = np.asfortranarray(planted(30_000, 6, 2.0)[0] + noise(30_000))
    copy = np.ascontiguousarray(data)
    result = ph.attribute(data)
    assert (data == copy).all() and data.flags.writeable
    data[:] = 0
    assert result.to_json() == ph.attribute(copy).to_json()


def test_any_number_of_threads_gives_the_same_answer(monkeypatch):
    data = planted(150_000, 40, 2.0)[0] + noise(150_000)
    data[:, 2] += 0.02 * noise(150_000, 2)[:, 0].cumsum()
    answers = set()
    for threads in (1, 2, 5):
        monkeypatch.setitem(vars(_runtime.numba.config), "NUMBA_NUM_THREADS", threads)
        monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
        assert _runtime.thread_count() == threads
        answers.add((ph.attribute(data).to_json(), ph.attribute(data[:5000]).to_json()))
    assert len(answers) == 1


class Bar(io.StringIO):
    def __init__(self, total, done, label):
        super().__init__()
        self.labels = [label]

    def set_description(self, label, refresh):
        self.labels.append(label)

    def update(self, amount):
        assert not self.closed

    reset = update


def test_long_work_has_one_bar(monkeypatch):
    bars, clock = [], iter(range(10**9))
    monkeypatch.setattr(_runtime, "_new_bar", lambda *stage: bars.append(Bar(*stage)) or bars[-1])
    monkeypatch.setattr(_runtime, "time", type("Clock", (), {"monotonic": lambda: 2 * next(clock)}))
    ph.attribute(planted(30_000, 6, 2.0)[0] + noise(30_000))
    (bar,) = bars
    assert bar.closed and {"Fitting backgrounds", "Testing blocks"} < set(bar.labels)


def interrupt_a_long_call():
    data = noise(3_000_000)
    ph.detect(data[:30_000])
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        ph.attribute(data)
    assert not [t for t in threading.enumerate() if t.name.startswith("ThreadPool")]


@pytest.mark.skipif(sys.platform == "win32", reason="os.kill cannot send Ctrl-C there")
def test_ctrl_c_stops_the_work_and_its_threads():
    script = (
        "import signal, test_long; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "test_long.interrupt_a_long_call()"
    )
    subprocess.run([sys.executable, "-c", script], cwd=os.path.dirname(__file__), check=True)
