"""Run notebooks top to bottom, each in a fresh process; with --save, store their outputs."""

import argparse
import multiprocessing
import os
import re
import subprocess
import sys
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import nbformat
from execnb.shell import CaptureShell
from export import notebooks
from nbclient import NotebookClient

# Importing these takes longer than most notebooks run, so processes are forked with them loaded.
PRELOADED = [
    *("posthoc_nb", "matplotlib.pyplot", "scipy.stats", "pytest", "hypothesis"),
    *("execnb.shell", "nbclient", "nbformat", "nbdev.export"),
]


def check(path: Path) -> None:
    """Execute a notebook in this process, less the test calls that pytest makes."""
    cells = nbformat.read(path, as_version=4).cells
    os.chdir(path.parent)
    shell, shown = CaptureShell(mpl_format="png", timeout=600), list[BaseException | None]()
    # IPython only prints an error that arises while it draws a figure or a table.
    shell.showtraceback = lambda *_, **__: shown.append(sys.exception())
    for source in (cell.source for cell in cells if cell.cell_type == "code"):
        is_test = source.startswith("#| test")
        shell.run(re.sub(r"(?m)^test_\w+\(\)$", "", source) if is_test else source)
        if error := shell.exc or next(iter(shown), None):
            raise error


def save(path: Path) -> None:
    """Execute a notebook in a Jupyter kernel, and store its cleaned outputs."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR", "--HistoryManager.enabled=False"],
    ).execute(cwd=str(path.parent))
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        # Progress bars mean nothing once the kernel is gone.
        cell.outputs = [out for out in cell.outputs if "jupyter.widget" not in str(out)]
    nbformat.write(notebook, path)
    subprocess.run([Path(sys.executable).with_name("nbdev-clean"), "--fname", path], check=True)


def run(path: Path, store: bool) -> bool:
    """Execute one notebook, and say whether it passed."""
    started = time.monotonic()
    try:
        (save if store else check)(path.resolve())
    except BaseException:  # A cell may also exit, or fail in pytest's own way.
        print(f"FAILED {path.name}\n{traceback.format_exc()}", flush=True)
        return False
    print(f"ok {path.name} ({time.monotonic() - started:.0f} s)", flush=True)
    return True


def main() -> None:
    """Run the notebooks named, or all, two at a time."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--save", action="store_true")
    arguments = parser.parse_args()
    # Two processes share the cores, and idle BLAS threads would spin on them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(PRELOADED)
    with ProcessPoolExecutor(2, context, max_tasks_per_child=1) as pool:
        passed = list(pool.map(partial(run, store=arguments.save), arguments.paths or notebooks()))
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
