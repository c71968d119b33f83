"""The folders keep their order, and the notebooks are as nbdev's own commands want them."""

import ast
import graphlib
import importlib.util
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[1]
ORDER = [
    "core",
    "procedures",
    "windows",
    "search",
    "reading",
    "reporting",
    "pipeline",
    "analysis",
    "studies",
]


def imports(source, module):
    """The package's modules that some source imports, inside functions too."""
    for node in ast.walk(ast.parse(source)):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom):
            relative = "." * node.level + (node.module or "")
            names = [importlib.util.resolve_name(relative, module.rpartition(".")[0])]
        yield from (name for name in names if name.startswith("posthoc_nb."))


def faults(sources):
    graph = {module: set(imports(source, module)) for module, source in sources.items()}
    graphlib.TopologicalSorter(graph).prepare()
    return [
        (module, other)
        for module, others in graph.items()
        for other in others
        if ORDER.index(other.split(".")[1]) > ORDER.index(module.split(".")[1])
    ]


def test_imports_follow_the_order_of_the_folders():
    files = (ROOT / "posthoc_nb").glob("*/*.py")
    sources = {f"posthoc_nb.{f.parent.name}.{f.stem}": f.read_text(encoding="utf-8") for f in files}
    assert faults(sources) == []
    upwards = {"posthoc_nb.core.new": "def f():\n    from ..search._groups import Group"}
    assert faults(sources | upwards) == [("posthoc_nb.core.new", "posthoc_nb.search._groups")]
    with pytest.raises(graphlib.CycleError):
        faults(sources | {"posthoc_nb.reporting._record": "from ._tables import leader"})


def test_stored_outputs_have_no_tracebacks_or_warnings():
    # Either would show a path of the machine that ran the notebook.
    for notebook in (ROOT / "nbs").rglob("*.ipynb"):
        for cell in nbformat.read(notebook, as_version=4).cells:
            for output in cell.get("outputs", []):
                assert output.output_type != "error", notebook.name
                assert not re.search(r"\.py:\d+:", output.get("text", "")), notebook.name


def test_nbdevs_own_commands_change_nothing(tmp_path):
    for name in ("nbs", "posthoc_nb"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)

    def files():
        paths = (p for p in tmp_path.rglob("*") if p.is_file() and p.name != "_modidx.py")
        return {path: path.read_bytes() for path in paths}

    before = files()
    for command in ("nbdev-export", "nbdev-clean"):
        subprocess.run([Path(sys.executable).with_name(command)], cwd=tmp_path, check=True)
    assert [path.name for path, content in files().items() if before.get(path) != content] == []


def test_imports_have_cells_of_their_own():
    # nbdev-docs runs every cell that has an import, and does so outside the notebook's folder.
    for notebook in (ROOT / "nbs").rglob("*.ipynb"):
        for cell in nbformat.read(notebook, as_version=4).cells:
            if cell.cell_type == "code" and not cell.source.startswith("#| export"):
                body = ast.parse(cell.source).body
                assert len({isinstance(n, ast.Import | ast.ImportFrom) for n in body}) < 2, notebook
