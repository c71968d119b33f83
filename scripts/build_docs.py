"""Build the notebooks, with their stored outputs, into a static site."""

import argparse
import importlib
import json
import os
import pkgutil
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from configparser import ConfigParser
from pathlib import Path
from typing import Any

from sphinxcontrib import katex

import posthoc_nb

ROOT = Path(__file__).resolve().parents[1]


def toctree(pages: list[str], option: str = ":maxdepth: 1") -> str:
    """A MyST table of contents."""
    return "\n".join(["```{toctree}", option, "", *pages, "```", ""])


def only_imports(cell: dict[str, Any]) -> bool:
    """Whether a cell is code that does nothing but import."""
    lines = (re.match(r"import |from |\s|\)|if TYPE|_all_|#\|", line) for line in cell["source"])
    return cell["cell_type"] == "code" and all(lines)


def folded(what: str) -> dict[str, Any]:
    """The metadata of a cell whose code is shown on request."""
    prompts = {"code_prompt_show": f"Show the {what}", "code_prompt_hide": f"Hide the {what}"}
    return {"tags": ["hide-input"], "mystnb": prompts}


def page_from(notebook: Path) -> dict[str, Any]:
    """A notebook without nbdev's directives, and with its imports, tests and plotting folded."""
    content: dict[str, Any] = json.loads(notebook.read_text(encoding="utf-8"))
    content["metadata"]["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    exports = any("#| default_exp" in "".join(cell["source"]) for cell in content["cells"])
    only_results = notebook.parent.name == "studies" and not exports
    cells: list[dict[str, Any]] = []
    for cell in content["cells"]:
        if cell["cell_type"] == "code":
            first = cell["source"][0]
            if "#| hide\n" in cell["source"]:
                continue
            if only_imports(cell):
                cell["metadata"] = folded("imports") if len(cell["source"]) > 1 else {}
            elif first.startswith("#| test"):
                cell["metadata"] = folded("check")
            elif first.startswith("# table"):
                cell["metadata"], cell["source"] = folded("code"), cell["source"][1:]
            elif first.startswith("# sample"):
                cell["metadata"] = folded("code that makes this sample")
                cell["source"] = cell["source"][1:]
            elif only_results:
                cell["metadata"] = folded("code")
            cell["source"] = [line for line in cell["source"] if not line.startswith("#|")]
        if cells and cell["source"] and only_imports(cell) and only_imports(cells[-1]):
            cells[-1]["source"] += ["\n\n", *cell["source"]]
        elif cell["source"]:
            cells.append(cell)
    return content | {"cells": cells}


def api_page() -> str:
    """The reference of every public name: the top level, then each module's other exports."""
    lines = [
        "API reference",
        "=============",
        "",
        "Names that are not listed here are private.",
        "",
    ]
    found = pkgutil.walk_packages(posthoc_nb.__path__, "posthoc_nb.")
    for name in ["posthoc_nb", *(module.name for module in found if "._" not in module.name)]:
        exported = getattr(importlib.import_module(name), "__all__", [])
        members = [m for m in exported if name == "posthoc_nb" or m not in posthoc_nb.__all__]
        if members:
            lines += [name, "-" * len(name), "", f".. automodule:: {name}", "   :imported-members:"]
            lines += [
                f"   :members: {', '.join(members)}",
                "   :inherited-members: BaseException",
                "",
            ]
    return "\n".join(lines)


_NO_ADDRESS = "The project has no public address yet, so start from a copy of its folder."


def with_address(page: str, settings: Path = ROOT / "settings.ini") -> str:
    """A page's JSON with the command that gets a clone, if the settings have an address."""
    (parser := ConfigParser(interpolation=None)).read(settings, encoding="utf-8")
    if address := parser["DEFAULT"]["git_url"]:
        return page.replace(_NO_ADDRESS, f"Get the project's folder with `git clone {address}`.")
    return page


def write_sources(folder: Path) -> None:
    """The pages, a contents page per section, and the API reference."""
    sections = tomllib.loads((ROOT / "docs" / "navigation.toml").read_text(encoding="utf-8"))
    for name, section in sections.items():
        parts = [f"# {section['title']}\n"]
        for caption, listed in section["groups"].items():
            group, *pages = listed.replace(":", "").split()
            options = f":maxdepth: 1\n:caption: {caption}"
            parts.append(toctree([f"{group}/{page}" for page in pages], options))
        (folder / f"{name}.md").write_text("\n".join(parts), encoding="utf-8")
    for notebook in (ROOT / "nbs").glob("*/*.ipynb"):
        (folder / notebook.parent.name).mkdir(exist_ok=True)
        (folder / notebook.parent.name / notebook.name).write_text(json.dumps(page_from(notebook)))
    home = page_from(ROOT / "nbs" / "index.ipynb")
    contents = toctree([*sections, "API <api>"], ":hidden:")
    home["cells"].append({"cell_type": "markdown", "id": "toc", "metadata": {}, "source": contents})
    (folder / "index.ipynb").write_text(with_address(json.dumps(home)))
    (folder / "api.rst").write_text(api_page(), encoding="utf-8")
    shutil.copy(ROOT / "CONTRIBUTING.md", folder / "guides" / "contributing.md")


def katex_assets() -> Path | None:
    """KaTeX's style sheet and fonts, from npm. Without npm, pages load them remotely."""
    folder = ROOT / "build" / f"katex-{katex.katex_version}"
    if not (folder / "katex.min.css").exists():
        if not (npm := shutil.which("npm")):
            return None
        with tempfile.TemporaryDirectory() as scratch:
            package = [npm, "pack", "--silent", f"katex@{katex.katex_version}"]
            subprocess.run(package, cwd=scratch, check=True, stdout=subprocess.DEVNULL)
            with tarfile.open(next(Path(scratch).glob("*.tgz"))) as archive:
                archive.extractall(scratch, filter="data")
            shutil.copytree(
                Path(scratch, "package/dist/fonts"), folder / "fonts", dirs_exist_ok=True
            )
            shutil.copy(Path(scratch, "package/dist/katex.min.css"), folder)
    return folder


def main() -> None:
    """Build the site; any warning is an error."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, help="a new folder (default: build/site, replaced)")
    site = parser.parse_args().output
    if site is None:
        shutil.rmtree(site := ROOT / "build" / "site", ignore_errors=True)
    environment = os.environ | {"KATEX_ASSETS": str(katex_assets() or "")}
    with tempfile.TemporaryDirectory() as scratch:
        (sources := Path(scratch, "sources")).mkdir()
        write_sources(sources)
        # myst-nb leaves its working files beside the output, so the site is built here and copied.
        sphinx = [sys.executable, "-m", "sphinx", "-q", "-W", "--keep-going", "-c", ROOT / "docs"]
        build = [*sphinx, "-d", Path(scratch, "doctrees"), sources, Path(scratch, "site")]
        if subprocess.run(list(map(str, build)), env=environment).returncode:
            sys.exit("The site has warnings or errors.")
        shutil.copytree(Path(scratch, "site"), site)
    print(f"Open {site / 'index.html'}")


if __name__ == "__main__":
    main()
