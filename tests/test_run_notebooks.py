"""The script that runs the notebooks fails on every kind of broken cell."""

import subprocess
import sys
from pathlib import Path

import nbformat

SCRIPT = Path(__file__).resolve().parents[1] / "scripts" / "run_notebooks.py"
CELLS = {
    "sound": "#| test\ndef test_left_to_pytest():\n    assert False\ntest_left_to_pytest()",
    "assertion": "#| export\nassert 1 == 2",
    "syntax": "def f(:",
    "exit": "raise SystemExit(0)",
    "table": "class Table:\n    def _repr_html_(self):\n        return 1 / 0\nTable()",
    "figure": "import matplotlib.pyplot as plt\nplt.title(r'$\\unknown{x}$');",
}


def test_only_the_sound_notebook_passes(tmp_path):
    for name, source in CELLS.items():
        cells = [nbformat.v4.new_code_cell(source), nbformat.v4.new_code_cell("1")]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / name)
    done = subprocess.run(
        [sys.executable, SCRIPT, *CELLS], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 1 and "ok sound" in done.stdout
    assert [name for name in CELLS if f"FAILED {name}" not in done.stdout] == ["sound"]
