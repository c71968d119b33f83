"""Run notebooks top to bottom, each in a fresh kernel; with --save, store their outputs."""

import argparse
import os
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import nbformat
from export import notebooks
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError


def run(path: Path, save: bool) -> bool:
    """Execute one notebook, and say whether it passed."""
    notebook = nbformat.read(path, as_version=4)
    if not save:
        # pytest runs these calls, from the exported tests.
        for cell in notebook.cells:
            if cell.source.startswith("#| test"):
                cell.source = re.sub(r"(?m)^test_\w+\(\)$", "", cell.source)
    started = time.monotonic()
    client = NotebookClient(
        notebook,
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR", "--HistoryManager.enabled=False"],
    )
    try:
        client.execute(cwd=str(path.parent))
    except CellExecutionError as error:
        print(f"FAILED {path.name}\n{error}", flush=True)
        return False
    print(f"ok {path.name} ({time.monotonic() - started:.0f} s)", flush=True)
    if save:
        notebook.metadata = {"kernelspec": notebook.metadata.kernelspec}
        for cell in notebook.cells:
            cell.metadata = {}
            if cell.cell_type == "code":
                # Progress bars mean nothing once the kernel is gone.
                cell.outputs = [out for out in cell.outputs if "jupyter.widget" not in str(out)]
                for counted in (cell, *cell.outputs):
                    if "execution_count" in counted:
                        counted.execution_count = None
        nbformat.write(notebook, path)
    return True


def main() -> None:
    """Run the notebooks named, or all, two at a time."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--save", action="store_true")
    arguments = parser.parse_args()
    # Two kernels share the cores, and idle BLAS threads would spin on them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with ProcessPoolExecutor(2) as pool:
        passed = list(pool.map(partial(run, save=arguments.save), arguments.paths or notebooks()))
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
