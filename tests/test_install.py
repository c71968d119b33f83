"""The package installs and runs in a clean environment, with its runtime dependencies only."""

import subprocess
import sys
from configparser import ConfigParser
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def run(*arguments, cwd):
    done = subprocess.run(arguments, cwd=cwd, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install_and_run_the_demo(folder, *requirements):
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    run(folder / "env/bin/pip", "install", "--no-compile", *requirements, cwd=folder)
    output = run(folder / "env/bin/posthoc-nb", "--demo", "--plot", "night.png", cwd=folder)
    assert "row 371 (2007-01-15 02:11): thermal changed" in output and "1.371" in output
    assert (folder / "night.png").stat().st_size > 10_000


def test_a_wheel_from_the_sdist_with_the_lowest_versions(tmp_path):
    if sys.version_info >= (3, 13):
        pytest.skip("the lowest versions have no wheels for this Python")
    run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT, cwd=tmp_path)
    (settings := ConfigParser()).read(ROOT / "settings.ini")
    lowest = settings["DEFAULT"]["requirements"].replace(">=", "==").split()
    install_and_run_the_demo(tmp_path, next(tmp_path.glob("*.whl")), *lowest)
    script = (
        "import posthoc_nb as ph, posthoc_nb.studies.calibration, posthoc_nb.studies.simulations\n"
        "ph.load_household().add_suffix(' °C').to_csv('a.csv', sep=';', encoding='cp1252')\n"
        "result = ph.attribute(ph.read_series('a.csv', timezone='Europe/Paris'))\n"
        "result.save('a.json'); result.report('a.html')\n"
        "assert ph.load_result('a.json') == result\n"
        "print(result.changed(result.change_points.index(371)))"
    )
    assert "Sub_metering_3 °C" in run(tmp_path / "env/bin/python", "-c", script, cwd=tmp_path)


def test_a_git_url(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    pip = sys.executable, "-m", "pip", "install", "--no-deps", "--target", "site"
    run(*pip, f"git+{ROOT.as_uri()}", cwd=tmp_path)
    script = "import posthoc_nb as ph; print(ph.__file__, len(ph.load_household()))"
    assert run(sys.executable, "-c", script, cwd=tmp_path / "site").split() == [
        str((tmp_path / "site/posthoc_nb/__init__.py").resolve()),
        "661",
    ]
