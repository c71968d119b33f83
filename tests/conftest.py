import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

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
def command():
    """Runs the installed command in a process of its own."""

    def run(*arguments, **options):
        program = Path(sys.executable).with_name("posthoc-nb")
        return subprocess.run([program, *arguments], capture_output=True, timeout=300, **options)

    return run
