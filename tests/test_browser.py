"""The docs site and the report, in headless Chromium. Screenshots go to build/screenshots."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urldefrag, urlparse
from urllib.request import url2pathname

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import posthoc_nb as ph

ROOT = Path(__file__).resolve().parents[1]
IMAGES_LOADED = "[...document.images].every(image => image.naturalWidth > 0)"


@pytest.fixture
def page():
    """A page that can load local files only, and the list of what it asked for in vain."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        tab, problems = browser.new_page(viewport={"width": 1400, "height": 1000}), []
        tab.route(lambda url: url.startswith("http"), lambda route: route.abort())
        tab.on("requestfailed", lambda r: "ABORTED" in r.failure or problems.append(r.url))
        tab.on("pageerror", lambda error: problems.append(str(error)))
        yield tab, problems
        browser.close()


def screenshot(tab, name):
    tab.screenshot(path=ROOT / "build" / "screenshots" / f"{name}.png")


FITS = """() => [document.documentElement, ...document.querySelectorAll('.highlight pre')]
    .every(element => element.scrollWidth <= element.clientWidth + 1)"""


def test_the_site(page, tmp_path):
    (tab, problems), site = page, tmp_path / "site"
    subprocess.run([sys.executable, ROOT / "scripts/build_docs.py", "--output", site], check=True)
    links, anchors, maths = set(), set(), 0
    for path in sorted(p for p in site.rglob("*.html") if "_static" not in p.parts):
        tab.goto(path.as_uri())
        assert tab.evaluate(IMAGES_LOADED), path
        assert tab.locator(".katex-error, .math:not(:has(.katex))").count() == 0, path
        directive = re.compile(r"#\| (export|test|default_exp)")
        assert tab.locator(".highlight", has_text=directive).count() == 0, path
        for width in (390, 1280):
            tab.set_viewport_size({"width": width, "height": 900})
            assert tab.evaluate(FITS), (path, width)
        maths += tab.locator(".katex").count()
        links |= set(tab.evaluate("[...document.links].map(link => link.href)"))
        ids = tab.evaluate("[...document.querySelectorAll('[id]')].map(element => element.id)")
        anchors |= {f"{path.as_uri()}#{name}" for name in ids}
        if path.stem in ("gtst", "experiments", "api", "paper_map") or path == site / "index.html":
            assert path.stem in ("api", "paper_map") or tab.locator(".cell_output img").count()
            screenshot(tab, path.stem)
    assert maths > 200
    for link in (link for link in links if link.startswith("file:")):
        assert Path(url2pathname(urlparse(link).path)).exists(), link
        assert not urldefrag(link).fragment or link in anchors, link

    tab.goto((site / "search.html").as_uri() + "?q=GTST")
    tab.wait_for_selector("ul.search a[href*='procedures/gtst.html']")
    screenshot(tab, "search")
    # Without npm, KaTeX's style sheet is remote. Search fetches summaries, which file: forbids.
    assert [
        p
        for p in problems
        if not p.endswith(".html")
        and "fetch" not in p
        and (shutil.which("npm") or "katex" not in p)
    ] == []


def test_the_report(page, tmp_path):
    tab, problems = page
    names = ["<script>document.title='run'</script>", "$a_b$", "=1+1"]
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 3)), columns=names)
    data.iloc[120:, 0] += 3
    ph.attribute(data).report(tmp_path / "report.html")
    tab.goto((tmp_path / "report.html").as_uri())
    assert tab.title() == "Which columns changed?" and tab.locator("script").count() == 0
    assert names[0] in tab.inner_text("h1")
    assert tab.locator("td:nth-child(2)").all_inner_texts() == names
    assert tab.locator("img").count() == 1 and tab.evaluate(IMAGES_LOADED) and not problems
    assert ph.__version__ in tab.inner_text("body")
    assert eval(tab.inner_text("pre"), {"ph": ph, "data": data}) == ph.attribute(data)
    screenshot(tab, "report")
