import io
import json
import os

import numpy as np
import pandas as pd
import pytest

import posthoc_nb as ph
from posthoc_nb.analysis.cli import main

BLOCKS = ["--block", "domestic=Sub_metering_1,Sub_metering_2", "--block", "thermal=Sub_metering_3"]


@pytest.fixture
def meter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ph.load_household().to_csv("meter.csv")
    return tmp_path / "meter.csv"


def test_demo(command, tmp_path):
    done = command("--demo", "--plot", tmp_path / "night.png", encoding="utf-8")
    assert done.returncode == 0
    for text in ("row 371 (2007-01-15 02:11): thermal changed", "δ = 1", "1.371", "1.367"):
        assert text in done.stdout
    assert (tmp_path / "night.png").read_bytes().startswith(b"\x89PNG")


def test_standard_input_to_csv(command, meter):
    done = command("-", *BLOCKS, "--changes", "1", "--format", "csv", input=meter.read_bytes())
    table = pd.read_csv(io.BytesIO(done.stdout))
    assert table.verdict.tolist() == ["not detected", "changed"]
    assert table.position.tolist() == [371, 371] and b"Holm" in done.stderr


def test_outputs_match_the_library(meter, capsys):
    outputs = ["--save", "out.json", "--report", "out.html", "--plot", "out.svg"]
    assert main(["meter.csv", "--changes", "1", "--seed", "3", "--format", "json", *outputs]) == 0
    assert json.loads(capsys.readouterr().out)["version"] == 7
    assert ph.load_result("out.json") == ph.attribute(ph.load_household(), n_changes=1, seed=3)
    assert "posthoc-nb meter.csv --changes 1" in meter.with_name("out.html").read_text("utf-8")
    assert sorted(os.listdir()) == ["meter.csv", "out.html", "out.json", "out.svg"]


def test_between(tmp_path, capsys):
    rows = np.random.default_rng(0).normal(size=(400, 3))
    rows[:200, 1] = 0.8 * rows[:200, 0] + 0.6 * rows[:200, 1]
    pd.DataFrame(rows, columns=["current", "flow", "heat"]).to_csv(path := tmp_path / "pump.csv")
    assert main([str(path), "--between"]) == 0
    text = capsys.readouterr().out
    assert "The dependence changed between current and flow" in text
    assert "current and flow changed at row 203: correlation from 0.79" in text
    assert main([str(path), "--between", "--format", "csv"]) == 0
    assert "current and flow changed at row" in capsys.readouterr().err
    assert main([str(path), "--between", "--columns", "flow"]) == 2
    assert "--between needs at least two blocks" in capsys.readouterr().err


def test_what_the_user_knows_has_flags(tmp_path, capsys):
    rng, days = np.random.default_rng(0), pd.date_range("2024-01-01", periods=300, name="day")
    temp, after = rng.normal(10, 5, 300), days >= "2024-07-01"
    state = np.where(rng.random(300) < 0.1 + 0.5 * after, "error", "ok")
    load = 200 - 3 * temp + rng.normal(size=300) - 20 * after
    pd.DataFrame({"load": load, "temp": temp, "state": state}, days).to_csv(tmp_path / "site.csv")
    flags = "--reference 2024-01-01,2024-05-01 --covariates temp --holidays FR,2024-08-16"
    flags += " --change-points 2024-06-20..2024-07-01 --min-effect load=5% --categories state"
    flags += " --columns load --correction fdr --save"
    assert main([str(tmp_path / "site.csv"), *flags.split(), str(tmp_path / "out.json")]) == 0
    text = " ".join(capsys.readouterr().out.split())
    for words in ("load fell by 20", "error rose from", "healthy reference", "Allowing for temp"):
        assert words in text
    assert "does not prove a cause" in text and "fall on holidays" in text
    settings = ph.load_result(tmp_path / "out.json").settings
    assert (settings["reference"], settings["change_points"]) == ([0, 121], [[171, 182]])
    assert (settings["min_effect"], settings["holidays"]) == ({"load": "5%"}, ["FR", "2024-08-16"])


def test_labels_reach_the_answer_and_the_plot(tmp_path, capsys):
    rng = np.random.default_rng(0)
    commits = [f"{number:07x}" for number in rng.integers(16**7, size=61)]
    seconds = rng.normal(10, 0.1, 61) + 2 * (np.arange(61) >= 30)
    pd.DataFrame({"commit": commits, "s": seconds}).to_csv(tmp_path / "ci.csv", index=False)
    assert main([str(tmp_path / "ci.csv"), "--plot", str(tmp_path / "ci.svg")]) == 0
    assert f"row 30 ({commits[30]})" in capsys.readouterr().out
    assert commits[10] in (tmp_path / "ci.svg").read_text("utf-8")


def test_dropped_rows_keep_their_numbers(meter, capsys):
    meter.write_text(meter.read_text().replace("20:05:00,0", "20:05:00,?"))
    for strict in (["--missing", "error"], ["--preset", "paper"]):
        assert main(["meter.csv", *strict]) == 2
        assert capsys.readouterr().err.endswith("use --drop-missing.\n")
    assert main(["meter.csv", "--changes", "1", "--drop-missing"]) == 0
    assert "row 371" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give a FILE"),
        (["absent.csv"], "No such file"),
        (["meter.csv", "--block", "a=Sub_metering3"], "Did you mean 'Sub_metering_3'"),
        (["meter.csv", "--block", "a="], "empty"),
        (["meter.csv", "--block", "Sub_metering_3"], "--block needs"),
        (["meter.csv", "--reference", "0,5"], "too short"),
        (["meter.csv", "--covariates", "temp"], "Unknown column 'temp'"),
        (["meter.csv", "--change-points", "2020-01-01"], "no row near it"),
        (["meter.csv", "--min-effect", "1,2"], "COL=SIZE"),
        (["meter.csv", "--alpha", "2"], "between 0 and 1"),
        (["meter.csv", "--changes", "many"], "--changes"),
        (["meter.csv", "--changes", "400"], "lower --min-size"),
        (["meter.csv", "--permutations", "5"], "set --permutations to 60"),
        (["meter.csv", "--plot", "out.bmp"], ".png"),
        (["meter.csv", "--report", "absent/out.html"], "Cannot write"),
        (["meter.csv", "--report", "out", "--save", "./out"], "same name"),
    ],
)
def test_bad_input_is_one_line_and_status_2(meter, capsys, arguments, message):
    assert main(arguments) == 2
    out, err = capsys.readouterr()
    assert out == "" and err.count("\n") == 1 and message in err


def test_the_input_is_never_overwritten(meter, command, capsys):
    before = meter.read_bytes()
    os.symlink(meter, "link.html")
    for name in ("meter.csv", "link.html"):
        assert main(["meter.csv", "--report", name]) == 2
        assert "overwrite the input" in capsys.readouterr().err
    with meter.open("rb") as file:
        assert b"overwrite the input" in command("-", "--save", meter, stdin=file).stderr
    with pytest.raises(ph.InputError, match="data file"):
        ph.attribute(ph.read_series(meter), n_changes=1).save(meter)
    assert meter.read_bytes() == before


def test_the_papers_window_from_the_uci_layout(external_data, capsys):
    window = ["--start", "2007-01-14 20:00", "--end", "2007-01-15 07:00"]
    columns = ["--columns", "Sub_metering_1,Sub_metering_2,Sub_metering_3"]
    source = str(external_data("household_night_uci.txt"))
    assert main([source, *window, *columns, *BLOCKS, "--changes", "1", "--preset", "paper"]) == 0
    assert "row 371 (2007-01-15 02:11): thermal changed" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["~nobody-at-all.csv"], "No such file"),
        (["meter.csv", "--save", "x" * 300], "too long"),
        (["meter.csv", "--report", "loop"], "symbolic links"),
        (["meter.csv", "--save", "kept.json"], "read-only"),
        (["meter.csv", "--skip-rows", "9" * 20], "empty"),
    ],
)
def test_awkward_names_and_numbers_are_one_line(meter, capsys, arguments, message):
    os.symlink("loop", "loop")
    (kept := meter.with_name("kept.json")).write_text("mine")
    kept.chmod(0o444)
    assert main(arguments) == 2
    err = capsys.readouterr().err
    assert err.count("\n") == 1 and message in err and kept.read_text() == "mine"


def test_a_name_may_start_with_a_tilde(meter):
    meter.rename("~$meter.csv")
    assert main(["~$meter.csv", "--save", "~out.json"]) == 0 and os.path.exists("~out.json")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output(meter, capsys, monkeypatch):
    with open("/dev/full", "w") as full:
        monkeypatch.setattr("sys.stdout", full)
        assert main(["meter.csv"]) == 2
    assert (
        capsys.readouterr().err == "posthoc-nb: Cannot write the answer: No space left on device.\n"
    )


def test_a_fleet_from_one_file_or_several(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    noise, parts = np.random.default_rng(0).normal(size=(3, 150)), []
    for name, values in zip(["a", "=b", "c"], noise, strict=True):
        flow = (values + 9 * (name == "=b") * (np.arange(150) >= 90)).round(2)
        (part := pd.DataFrame({"cycle": range(150), "flow": flow})).to_csv(
            f"{name}.csv", index=False
        )
        parts.append(part.assign(pump=name))
    pd.concat(parts).to_csv("all.csv", index=False)
    assert main(["all.csv", "--by", "pump", "--jobs", "1", "--format", "csv"]) == 0
    found = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert found[["unit", "column", "start"]].values.tolist() == [["'=b", "flow", 90]]
    files = ["a.csv", "=b.csv", "c.csv", "gone.csv", "--jobs", "1"]
    assert main([*files, "--report", "fleet.html"]) == 0
    assert "1 of 3 units changed" in (out := capsys.readouterr().out) and "gone: " in out
    assert main([*files, "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["failures"][0]["unit"] == "gone"
    for wrong in (["x.csv", "y.csv"], [*files, "--plot", "a.png"], ["all.csv", "--by", "pomp"]):
        assert main([*wrong, "--jobs", "1"]) == 2 and capsys.readouterr().err.count("\n") == 1
