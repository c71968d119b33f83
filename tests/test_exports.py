"""What loggers, dashboards and libraries export."""

import gzip
import io
import zipfile
from datetime import timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import posthoc_nb as ph
from posthoc_nb.analysis.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::posthoc_nb.AnalysisWarning")
FIXTURES = Path(__file__).parent / "fixtures"
SENSORS = ["flow", "temp", "volt"]
CLEAN = ph.read_series(FIXTURES / "grafana_units_one.csv")


def read(content, **options):
    raw = content.encode() if isinstance(content, str) else content
    return ph.read_series(io.BytesIO(raw), **options)


def notes(frame):
    return " ".join(frame.attrs["posthoc_nb_notes"])


@pytest.mark.parametrize(
    ("name", "columns", "changed"),
    [
        *(
            (name, SENSORS, "flow")
            for name in (
                "r_rownames.csv",
                "long_interleaved.csv",
                "toa5.dat",
                "labview.lvm",
                "labview_no_x.lvm",
                "grafana_units_one.csv",
                "dead_sensor.csv",
            )
        ),
        ("influx_one.csv", ["flow"], "flow"),
        ("stars.csv", ["flow", "temp"], "flow"),
        ("yfinance_one.csv", ["Close_ZZA", "High_ZZA", "Volume_ZZA"], "Close_ZZA"),
        ("ymd_columns.csv", ["temp", "volt"], None),
        ("sentinel.csv", ["temp", "volt"], None),
    ],
)
def test_each_case_gets_its_answer(name, columns, changed, capsys):
    data = ph.read_series(FIXTURES / name)
    assert (list(data.columns), len(data), data.iloc[0, 0]) == (
        columns,
        120,
        40.03 if changed else 18.6,
    )
    result = ph.attribute(data)
    assert result.change_points == ph.detect(data).change_points == [70] * bool(changed)
    assert result.table.query("verdict == 'changed'").block.tolist() == [changed] * bool(changed)
    assert main([str(FIXTURES / name)]) == 0
    assert capsys.readouterr().out.startswith("One change, at row 70" if changed else "No change")


def test_units_reach_the_answer_the_plot_and_the_report(tmp_path):
    result = ph.attribute(ph.read_series(FIXTURES / "toa5.dat"))
    assert result.units == {"flow": "l/s", "temp": "Deg C", "volt": "Volts"}
    assert result.plot().axes[0].get_ylabel() == "l/s"
    result.report(tmp_path / "report.html")
    assert " l/s (" in str(result) and " l/s (" in (tmp_path / "report.html").read_text("utf-8")
    frame = read(
        "time,wait,size,heat\n1,950 ms,1 MiB,5 °C\n2,1.2 s,512 KiB,41 °F\n3,870 ms,2 MiB,6 °C"
    )
    assert frame.to_dict("list") == {"wait": [950, 1200, 870], "size": [1, 0.5, 2]}
    assert "mixes ms, s" in notes(frame) and "'heat' has units that cannot" in notes(frame)
    assert read("flow\n1.5 L/s\n2.5 L/s\n3 L/s\n").flow.tolist() == [1.5, 2.5, 3]
    assert read("flow,head\nl/s,m\n5,7\n9,2\n4,4\n").attrs["posthoc_nb_units"][0] == ("flow", "l/s")


def test_codes_for_missing_values(capsys):
    path = FIXTURES / "sentinel.csv"
    assert (
        "-200 in 20 row(s)" in notes(frame := ph.read_series(path))
        and frame.temp.isna().sum() == 20
    )
    for options in ({"guess_na": False}, {"missing": "error"}):
        assert ph.read_series(path, **options).temp.min() == -200
    frame = read("a,b\nERR,1\n5,-1.0\n7,3\n2,9\n", na_values=["ERR", -1])
    assert_array_equal(frame, [[np.nan, 1], [5, np.nan], [7, 3], [2, 9]])
    assert main([str(path), "--no-guess-na"]) == 0
    assert "temp" in capsys.readouterr().out.splitlines()[0]
    assert main([str(path), "--no-guess-na", "--na", "-200"]) == 0
    assert capsys.readouterr().out.startswith("No change")


def test_lines_to_skip():
    text = "1,2,3,4\n5,6,7,8\n" + CLEAN.to_csv()
    assert_array_equal(read(text, skip_rows=2), CLEAN)
    with pytest.raises(ph.InputError, match="empty"):
        read(text, skip_rows=500)
    with pytest.raises(ph.InputError, match="skip_rows"):
        read(text, skip_rows=-1)


def test_long_tables():
    long = CLEAN.melt(ignore_index=False, var_name="what", value_name="x").reset_index()
    late = long.assign(Time=long.Time + pd.to_timedelta(long.index // 120, "s"))
    for table in (late, late.sort_values("Time")):
        frame = read(table.to_csv(index=False))
        assert frame.shape == (360, 3) and frame.temp.dropna().tolist() == CLEAN.temp.tolist()
        assert ph.attribute(frame).changed(0) == ["flow"]
    text = long.assign(unit=long.what.str[0], Time=long.index % 120 + 1900).to_csv(index=False)
    frame = read(text.replace("Time", "Year"), exclude="temp")
    assert (frame.index[0], frame.attrs["posthoc_nb_units"]) == (
        1900,
        (("flow", "f"), ("volt", "v")),
    )
    panel = pd.concat({7: CLEAN, 9: CLEAN + 1}, names=["station"]).to_csv()
    assert_allclose(read(panel).flow_9, CLEAN.flow + 1)
    assert list(read(panel, columns="temp")) == ["temp_7", "temp_9"]
    assert list(read(panel, columns=["volt_9"])) == ["volt_9"]
    twice = pd.concat([long, long[:1].assign(x=-1.0)]).to_csv(index=False)
    assert read(twice).flow[:2].tolist() == [40.03, -1]
    text = (FIXTURES / "long_interleaved.csv").read_text()
    assert read(text, name_column=False).shape == (360, 1)
    assert_array_equal(read(text, name_column="sensor"), CLEAN)


def test_a_column_of_units_is_called_left_out_only_if_it_was():
    long = CLEAN.melt(ignore_index=False, var_name="sensor").assign(unit="V", site="weir")
    used, unused = read(long.to_csv()), read(long.assign(peak=long.value + 1).to_csv())
    assert dict(used.attrs["posthoc_nb_units"]) == dict.fromkeys(SENSORS, "V")
    assert "['site'] are not values" in notes(used)
    assert not unused.attrs.get("posthoc_nb_units")
    assert "['unit', 'site'] are not values" in notes(unused)


def test_a_label_does_not_make_a_table_long():
    rng = np.random.default_rng(0)
    for label in (
        {"name": np.repeat(["day", "night"], 60)},
        {"status": rng.choice(["ok", "late"], 120)},
    ):
        frame = read(CLEAN[["flow"]].set_axis(["value"], axis=1).assign(**label).to_csv())
        assert list(frame) == ["value"] and "holds text" in notes(frame)


def test_influx_with_several_tables():
    first = (FIXTURES / "influx_one.csv").read_text()
    second = first.replace("_measurement", "_measurement,host").replace("flow,weir", "temp,weir,a")
    frame = read(first + "\n" + second + "\n" + second.replace(",a", ",b"))
    assert list(frame) == ["flow", "a_temp", "b_temp"] and frame.notna().all(axis=None)
    pivoted = "#datatype,string,long,dateTime:RFC3339,string,double,double\n"
    pivoted += ",result,table,_time,host,x,y\n"
    frame = read(
        pivoted + "".join(f",,0,2024-01-0{i}T00:00:00Z,a,{i * i},5.5\n" for i in (1, 2, 3))
    )
    assert frame.to_dict("list") == {"x": [1, 4, 9], "y": [5.5] * 3}


def test_toa5_with_a_restart():
    lines = (FIXTURES / "toa5.dat").read_text().splitlines()
    cells = [line.split(",") for line in lines[4:]]
    rows = [",".join([time, str(i % 7 * 3), *rest]) for i, (time, _, *rest) in enumerate(cells)]
    text = "\n".join([*lines[:4], *rows[:50], *lines[:4], *rows[50:]]).replace("41.36", '"NAN"', 1)
    assert_array_equal(read(text)[2:], CLEAN[2:])
    assert np.isnan(read(text).flow.iloc[1])


def test_lvm_variants():
    text = (FIXTURES / "labview_no_x.lvm").read_text()
    for form in (text, text.replace(".", ","), text.replace("Tab", "Comma").replace("\t", ",")):
        frame = read(form)
        assert_array_equal(frame, CLEAN)
        assert_array_equal(frame.index, np.arange(120) / 2)
    head, segment = text.split("\t\nChannels")
    later = "\t\nChannels" + segment.replace("08:00:00", "08:05:00.25")
    assert read(text + later).index[119:121].tolist() == [59.5, 300.25]
    several = head.replace("Columns\tNo", "Columns\tMulti") + (
        "\n***Start_Special***\n1\t2\n***End_Special***\nChannels\t2\nY_Unit_Label\tV\t\tA\n"
        "X_Value\ta\tX_Value\tb\\2C c\tComment\n0\t5\t0\t7\tstart\n1\t3\t2\t9\n2\t4\n"
    )
    frame = read(several)
    assert_array_equal(frame, [[5, 7], [3, np.nan], [4, 9]])
    assert frame.attrs["posthoc_nb_units"] == (("a", "V"), ("b, c", "A")) and "comments" in notes(
        frame
    )


@pytest.mark.parametrize(
    "write", [pd.DataFrame.to_csv, pd.DataFrame.to_excel, pd.DataFrame.to_parquet]
)
@pytest.mark.parametrize("tickers", ["A", "AB"])
def test_two_levels_of_names(write, tickers):
    frame = pd.concat(dict.fromkeys(tickers, CLEAN), axis=1, names=["Ticker", "Price"])
    frame = frame.swaplevel(axis=1).sort_index(axis=1)
    write(frame, buffer := io.BytesIO())
    again = read(buffer.getvalue())
    assert list(again) == [f"{name}_{ticker}" for name in SENSORS for ticker in tickers]
    assert_array_equal(again, frame)
    assert list(again.index) == list(CLEAN.index)


def test_calendar_columns():
    frame = read("year,month,day,min,max\n2024,Feb,28,1,5\n2024,Feb,29,3,9\n2024,Mar,1,2,4\n")
    assert (list(frame), str(frame.index[2])) == (["min", "max"], "2024-03-01 00:00:00")
    frame = read(
        "#YY MM DD hh mm WSPD\n2024 01 31 23 50 4.5\n2024 02 01 00 00 3.5\n2024 02 01 00 10 7"
    )
    assert (list(frame), str(frame.index[0])) == (["WSPD"], "2024-01-31 23:50:00")
    assert str(read("year,doy,x\n2024,366,5\n2025,1,3\n2025,2,8\n").index[0].date()) == "2024-12-31"
    assert list(read("Ozone,Month,Day\n41,5,30\n36,5,31\n12,6,1\n")) == ["Ozone"]
    with pytest.raises(ph.InputError, match="no real date at row 1"):
        read("year,month,day,x\n2023,2,28,1\n2023,2,29,5\n")


def test_an_unnamed_parquet_index_is_no_sensor():
    frame = CLEAN.reset_index(drop=True)
    for kept in (frame[frame.temp > 18], frame.sample(frac=1, random_state=0)):
        assert_array_equal(read(kept.to_parquet()), kept)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_archives_that_cannot_be_read():
    whole = zipped({"a.csv": CLEAN.to_csv()})
    entry = whole.rindex(b"PK\x01\x02")
    CLEAN.to_excel(book := io.BytesIO())
    sheets = zipfile.ZipFile(book)
    cut = {n: sheets.read(n)[: 2000 if "sheet1" in n else None] for n in sheets.namelist()}
    for content, cause in [
        (whole[: entry + 8] + b"\x01" + whole[entry + 9 :], "encrypted"),
        (whole[: entry + 10] + b"\x09" + whole[entry + 11 :], "Deflate64"),
        (zipped(cut), "damaged"),
        (book.getvalue()[:-100], "damaged"),
        (CLEAN.to_parquet()[:-100], "cut short"),
        (gzip.compress(b"0\n" * 2**24), "unpack it first"),
        (b"a;" * 10_000 + b"\n1;2" * 10_000, "nearly all empty"),
    ]:
        with pytest.raises(ph.InputError, match=cause):
            read(content)


@pytest.mark.parametrize("form", ["[h]:mm:ss", "h:mm:ss"])
def test_excel_durations_over_a_day(form):
    book = openpyxl.Workbook()
    book.active.append(["elapsed", "flow"])
    for row, hours in enumerate((6, 20, 40, 1100), 2):
        book.active.append([hours / 24, hours % 7])
        book.active.cell(row, 1).number_format = form
    book.save(buffer := io.BytesIO())
    assert list(read(buffer.getvalue()).index) == [timedelta(hours=h) for h in (6, 20, 40, 1100)]


TIMES = pd.date_range("2024-10-25", periods=120, freq="h", tz="Europe/Paris")


@pytest.mark.parametrize(
    "index",
    [
        TIMES.tz_convert("dateutil/Europe/Paris"),
        pd.Index(pd.Series(TIMES).convert_dtypes(dtype_backend="pyarrow")),
        pd.Index(pd.Series(TIMES - TIMES[0]).convert_dtypes(dtype_backend="pyarrow")),
        pd.DatetimeIndex(np.arange("1500", "1620", dtype="M8[Y]").astype("M8[s]")),
    ],
    ids=["dateutil", "Arrow", "Arrow durations", "before 1677"],
)
def test_unusual_times_are_read_and_saved(index, tmp_path):
    frame = CLEAN.set_axis(index.rename("time"))
    assert list(map(str, read(frame.to_parquet()).index)) == list(map(str, index))
    if index.dtype.kind == "M":
        assert list(read(frame.to_csv()).index) == list(index)
    result = ph.attribute(frame, alpha=np.float32(0.05), c0=np.float32(0.15))
    result.save(tmp_path / "result.json")
    result.report(tmp_path / "report.html")
    loaded = ph.load_result(tmp_path / "result.json")
    assert loaded == result and str(loaded.table.time[0]) == str(index[70])
    assert loaded.table.time.dtype.kind == index.dtype.kind
