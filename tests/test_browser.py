"""The docs site and the report, in headless Chromium. Screenshots go to build/screenshots."""

import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path
from urllib.parse import urldefrag, urlparse
from urllib.request import url2pathname

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import posthoc_nb as ph

ROOT = Path(__file__).resolve().parents[1]
BROWSERS = ("chromium", "google-chrome", "chromium-browser")
IMAGES_LOADED = "[...document.images].every(image => image.naturalWidth > 0)"


@pytest.fixture
def page():
    """A page that can load local files only, and the list of what it asked for in vain."""
    if not (chromium := next(filter(None, map(shutil.which, BROWSERS)), None)):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        tab, problems = browser.new_page(viewport={"width": 1400, "height": 1000}), []
        tab.route(re.compile("^http"), lambda route: route.abort())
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
    links, anchors, maths, widths = set(), set(), 0, [390, 1280]
    for path in sorted(p for p in site.rglob("*.html") if "_static" not in p.parts):
        tab.goto(path.as_uri())
        assert tab.evaluate(IMAGES_LOADED), path
        assert tab.locator(".katex-error, .math:not(:has(.katex))").count() == 0, path
        directive = re.compile(r"#\| (export|test|default_exp)")
        assert tab.locator(".highlight", has_text=directive).count() == 0, path
        widths.reverse()  # A page starts at the width of the last, which saves a layout.
        for width in widths:
            tab.set_viewport_size({"width": width, "height": 900})
            assert tab.evaluate(FITS), (path, width)
        maths += tab.locator(".katex").count()
        links |= set(tab.evaluate("[...document.links].map(link => link.href)"))
        ids = tab.evaluate("[...document.querySelectorAll('[id]')].map(element => element.id)")
        anchors |= {f"{path.as_uri()}#{name}" for name in ids}
        if path.stem in ("gtst", "experiments", "api", "paper_map") or path == site / "index.html":
            assert path.stem in ("api", "paper_map") or tab.locator(".cell_output img").count()
            tab.set_viewport_size({"width": 1280, "height": 900})
            screenshot(tab, path.stem)
    assert maths > 200
    for link in (link for link in links if link.startswith("file:")):
        assert Path(url2pathname(urlparse(link).path)).exists(), link
        assert not urldefrag(link).fragment or link in anchors, link

    tab.set_viewport_size({"width": 1280, "height": 900})
    tab.goto((site / "index.html").as_uri())
    assert "import version" not in (home := tab.inner_text("article")) and "pip install ." in home
    for words, first in (("period", "guides/|api"), ("read my own file", "guides/your_own_data")):
        tab.goto((site / "search.html").as_uri() + f"?q={words}")
        assert re.match(first, tab.locator("ul.search a").first.get_attribute("href"))
    screenshot(tab, "search")
    tab.goto((site / "search.html").as_uri() + "?q=GTST")
    tab.wait_for_selector("ul.search a[href*='procedures/gtst.html']")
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
    assert tab.title().startswith(names[0]) and tab.locator("script").count() == 0
    assert names[0] in tab.inner_text(".answer")
    assert sorted(tab.locator("figcaption b").all_inner_texts()) == sorted(names)
    assert tab.evaluate(IMAGES_LOADED) and not problems
    assert ph.__version__ in tab.text_content("body")
    assert eval(tab.text_content("pre"), {"ph": ph, "data": data}) == ph.attribute(data)


def numbers(text):
    return [float(x.replace(",", "")) for x in re.findall(r"-?\d[\d,]*\.?\d*", text)]


ON_SCREEN = """() => [...document.querySelectorAll('.findings td, img, figcaption')].every(
    element => element.getBoundingClientRect().right <= innerWidth
        && parseFloat(getComputedStyle(element).fontSize) >= 14)"""


def test_the_report_says_what_the_data_did_on_any_screen(page, tmp_path):
    (tab, _), days = page, pd.date_range("2025-01-01", periods=400, name="day")
    data = pd.DataFrame(np.random.default_rng(0).normal(50, 1, (400, 20)), days).add_prefix("s")
    data = data.rename(columns={"s3": "温度"}).assign(s7=lambda table: table.s7 * 40_000)
    data.loc["2025-04-10":, "温度"] += 30
    data.loc["2025-09-01":, "s7"] -= 600_000
    data.loc["2025-06-01":"2025-07-14", "s12"] -= 8
    data.to_csv(tmp_path / "site.csv")
    with warnings.catch_warnings(action="error"):
        ph.attribute(ph.read_series(tmp_path / "site.csv")).report(tmp_path / "report.html")
    tab.goto((tmp_path / "report.html").as_uri())
    assert tab.title() == tab.inner_text("h1") == "site.csv, 2025-01-01 to 2026-02-04"
    rows = [row.locator("td").all_inner_texts() for row in tab.locator(".findings tbody tr").all()]
    wanted = {
        "温度": ("2025-04-10", None),
        "s7": ("2025-09-01", None),
        "s12": ("2025-06-01", "2025-07-14"),
    }
    assert (
        [row[0] for row in rows] == tab.locator("figcaption b").all_inner_texts()[:3] == [*wanted]
    )
    for (name, did, when, *_), (start, end) in zip(rows, wanted.values(), strict=True):
        before, after = data[name][:start][:-1].mean(), data[name][start:end].mean()
        size, *_, first, second = numbers(did)
        assert did.startswith("rose" if after > before else "fell") and when.startswith(start)
        np.testing.assert_allclose(
            [size, first, second], [abs(after - before), before, after], 0.06
        )
    assert "back by 2025-07-15" in rows[2][2]
    assert not re.search(r"\de[+-]\d|\b\d{5}|block|local|scan", tab.inner_text("body"))
    for width in (1280, 390):
        tab.set_viewport_size({"width": width, "height": 900})
        assert tab.evaluate(FITS) and tab.evaluate(ON_SCREEN)
        # A picture is drawn 4.2 inches wide with labels of 10.5 points.
        assert tab.locator("img").first.bounding_box()["width"] / 4.2 * 10.5 / 72 >= 12
        screenshot(tab, f"report_{width}")


def test_the_report_of_a_fleet(page, tmp_path):
    (tab, problems), noise = page, np.random.default_rng(0).normal(size=(8, 150))
    noise[:4, 90:] += 6
    noise[5, 30:] += 20
    units = {f"<i>{k}": values for k, values in enumerate(noise)} | {"broken": [1]}
    ph.attribute_each(units, n_jobs=1).report(tmp_path / "fleet.html")
    tab.goto((tmp_path / "fleet.html").as_uri())
    tab.set_viewport_size({"width": 390, "height": 900})
    pictured, text = tab.locator("figcaption b").all_inner_texts(), tab.inner_text("body")
    assert pictured[0] == "<i>5" and set(pictured[1:]) == {f"<i>{k}" for k in range(4)}
    assert "At row 90, 4 units changed together" in text and "broken: Too few rows" in text
    assert tab.evaluate(IMAGES_LOADED) and tab.evaluate(FITS) and not problems
    screenshot(tab, "fleet")
