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
    assert json.loads(capsys.readouterr().out)["version"] == 6
    assert ph.load_result("out.json") == ph.attribute(ph.load_household(), n_changes=1, seed=3)
    assert "posthoc-nb meter.csv --changes 1" in meter.with_name("out.html").read_text("utf-8")
    assert sorted(os.listdir()) == ["meter.csv", "out.html", "out.json", "out.svg"]


def test_between(tmp_path, capsys):
    rows = np.random.default_rng(0).normal(size=(400, 3))
    rows[:200, 1] = 0.8 * rows[:200, 0] + 0.6 * rows[:200, 1]
    pd.DataFrame(rows, columns=["current", "flow", "heat"]).to_csv(path := tmp_path / "pump.csv")
    assert main([str(path), "--between"]) == 0
    assert "The dependence changed between current and flow." in capsys.readouterr().out
    assert main([str(path), "--between", "--format", "csv"]) == 0
    assert "current and flow changed at row" in capsys.readouterr().err
    assert main([str(path), "--between", "--columns", "flow"]) == 2
    assert "--between needs at least two blocks" in capsys.readouterr().err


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
