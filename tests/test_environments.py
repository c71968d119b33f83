"""Threads, worker processes, terminals, Jupyter and read-only folders."""

import os
import pty
import shutil
import signal
import subprocess
import sys
import termios
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import joblib
import nbformat
import numpy as np
from nbclient import NotebookClient

import posthoc_nb as ph
from posthoc_nb.core._runtime import serial


def test_threads_and_workers_give_the_serial_answer():
    series = list(np.random.default_rng(0).normal(size=(4, 1500, 6)))
    for data in series:
        data[700:, :2] += 1
    with serial():
        expected = [ph.attribute(data) for data in series]
    assert all({0, 1} <= set(result.changed(0)) for result in expected)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(ph.attribute, series)) == expected
    assert joblib.Parallel(2)(joblib.delayed(ph.attribute)(data) for data in series) == expected


def test_a_terminal_shows_progress_and_ctrl_c_stops_the_work(tmp_path):
    np.savetxt(
        tmp_path / "long.csv", np.random.default_rng(0).normal(size=(100_000, 2)), delimiter=","
    )
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    program = [
        Path(sys.executable).with_name("posthoc-nb"),
        "long.csv",
        "--changes",
        "2",
        "--no-approximate",
    ]
    with subprocess.Popen(
        program,
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=theirs,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        shown = b""
        while shown.count(b"Finding changes") < 3:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[0], process.returncode) == (b"", 130)
    os.close(ours)


def test_jupyter_shows_progress_and_each_figure_once():
    slow = (
        "import time, posthoc_nb as ph\n"
        "def slow(x, y): time.sleep(0.6); return x @ y.T\n"
        "_ = ph.detect(range(130), 1, kernel=slow, standardize=False)"
    )
    cells = [slow, "ph.attribute([0] * 20 + [1] * 20).plot()"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, timeout=300).execute()
    assert "Finding changes" in str(notebook.cells[0].outputs)
    assert sum("image/png" in output.get("data", {}) for output in notebook.cells[1].outputs) == 1


def test_it_runs_where_nothing_can_be_written(tmp_path):
    # Permissions do not bind root, so a file stands wherever a cache folder would go.
    package = tmp_path / "posthoc_nb"
    shutil.copytree(Path(ph.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for module in list(package.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    nowhere = str(package / "__pycache__")
    environment = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), nowhere)
    script = "import posthoc_nb as ph; print(ph.__file__, ph.mmd_test([0] * 20, [1] * 20).pvalue)"
    output = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True
    )
    assert output.split() == [str(package / "__init__.py"), str(1 / 1001)]
