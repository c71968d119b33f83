"""Sphinx settings. scripts/build_docs.py prepares the sources that they apply to."""

import os
from importlib.metadata import version as installed
from pathlib import Path

project = "posthoc_nb"
release = installed(project)
copyright = "2026, the posthoc_nb developers"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinxcontrib.katex"]
nb_execution_mode = "off"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"
_GROUPS = ("search", "tests", "kernel", "paper's methods")
napoleon_custom_sections = [
    (name, "params_style") for name in ("Attributes", *(f"Options of the {g}" for g in _GROUPS))
]
napoleon_use_param = False
napoleon_attr_annotations = False  # They would spell out the whole of NumPy's ArrayLike.
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"
default_role = "code"

html_theme = "pydata_sphinx_theme"
html_title = project
html_show_sourcelink = False
html_theme_options = {"header_links_before_dropdown": 6, "navbar_align": "left"}
html_sidebars: dict[str, list[str]] = {"index": [], "api": []}
html_static_path = ["static"]
html_css_files = ["site.css"]
html_search_scorer = str(Path(__file__).with_name("scorer.js"))

if assets := os.environ.get("KATEX_ASSETS"):
    html_static_path.append(assets)
    katex_css_path = "katex.min.css"
