import io
import subprocess
import sys
import warnings
from pathlib import Path

import matplotlib
import pytest

import posthoc_nb as ph

matplotlib.use("agg")
ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture
def external_data():
    """Finds a data file that the project may not ship, or skips the test."""

    def find(name):
        path = ROOT.parent / "shared" / "data" / name
        if not path.exists():
            pytest.skip(f"{name} is not distributed with the project")
        return path

    return find


@pytest.fixture
def read():
    """Reads text or bytes as a file, and gives the frame with its notes as one text."""

    def run(content, **options):
        raw = content.encode() if isinstance(content, str) else content
        with warnings.catch_warnings(action="ignore", category=ph.AnalysisWarning):
            frame = ph.read_series(io.BytesIO(raw), **options)
        return frame, " ".join(frame.attrs["posthoc_nb_notes"])

    return run


@pytest.fixture
def command():
    """Runs the installed command in a process of its own."""

    def run(*arguments, **options):
        program = Path(sys.executable).with_name("posthoc-nb")
        return subprocess.run([program, *arguments], capture_output=True, timeout=300, **options)

    return run
