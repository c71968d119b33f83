"""JSON, InfluxDB, LabVIEW, Parquet and Excel, each as its own documentation describes it."""

import io
import json
from datetime import datetime, time, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal
from openpyxl.utils.datetime import MAC_EPOCH

import posthoc_nb as ph

FIXTURES = Path(__file__).parent / "fixtures"
TIMES = pd.date_range("2024-05-01", periods=12, freq="h", name="time")
CLEAN = pd.DataFrame(
    np.random.default_rng(0).normal(9, size=(12, 2)).round(3), TIMES, ["flow", "temp"]
)
RECORDS = [{"time": t.isoformat(), "flow": a, "temp": b} for t, a, b in CLEAN.itertuples()]


@pytest.mark.parametrize(
    "document",
    [
        RECORDS,
        {"site": {"name": "weir", "height": 4}, "data": {"rows": RECORDS}},
        {"lat": 5, "hourly": {key: [r[key] for r in RECORDS] for key in RECORDS[0]}},
        [list(RECORDS[0]), *(list(r.values()) for r in RECORDS)],
        {r["time"]: {"flow": r["flow"], "temp": str(r["temp"])} for r in RECORDS},
        [
            {"name": k, "points": [{"time": r["time"], "value": r[k]} for r in RECORDS]}
            for k in CLEAN
        ],
        *(
            json.loads(CLEAN.to_json(orient=orient, date_format="iso"))
            for orient in ("columns", "index", "split", "table")
        ),
    ],
)
def test_json_in_its_usual_forms(read, document):
    for indent in (None, 2):
        frame, _ = read(json.dumps(document, indent=indent))
        assert list(frame) == list(CLEAN) and list(frame.index) == list(TIMES)
        assert_array_equal(frame, CLEAN)


def test_nested_json_lines(read):
    lines = [{"ts": 1714521600 + 60 * i, "pump": {"on": i > 1, "xy": [i * i, 5]}} for i in range(4)]
    lines[2]["pump"]["on"], lines[3]["late"] = None, 1.5
    frame, _ = read("// pump 4\n" + "\n".join(map(json.dumps, lines)) + "\n\n")
    assert list(frame) == ["pump_on", "pump_xy_1", "pump_xy_2", "late"]
    assert_array_equal(frame.pump_on, [0, 0, np.nan, 1])
    assert str(frame.index[1]) == "2024-05-01 00:01:00+00:00"


def test_prometheus(read):
    def series(host, values):
        pairs = [[1714521600.5 + 15 * i, value] for i, value in enumerate(values)]
        return {"metric": {"__name__": "load", "job": "a", "instance": host}, "values": pairs}

    data = {
        "resultType": "matrix",
        "result": [series("x", ["1", "NaN", "+Inf"]), series("y", "25")],
    }
    frame, notes = read(json.dumps({"status": "success", "data": data, "warnings": ["partial"]}))
    assert list(frame) == ["x_load", "y_load"] and "warned: 'partial'" in notes
    assert_array_equal(frame, [[1, 2], [np.nan, 5], [np.inf, np.nan]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"status": "error", "errorType": "timeout", "error": "too slow"}', "too slow"),
        ('{"status": "success", "data": {"resultType": "vector", "result": []}}', "range query"),
        ('{"a": 1}\n{"a": 2}\n{"a": ', "damaged at line 3"),
        ('{"a":' * 40 + "1" + "}" * 40, "nested over 32"),
        ("[" * 100_000, "nested over 32"),
        ("[]", "no records"),
    ],
    ids=range(6),
)
def test_json_that_is_refused(read, text, cause):
    with pytest.raises(ph.InputError, match=cause):
        read(text)


def test_json_past_its_size_is_refused_unread(read):
    with pytest.raises(ph.InputError, match="over 100,000,000 characters"):
        read(b'[{"a": ' + b"!" * 10**8)


def influx(head, *tables):
    rows = (
        row.format(time=f"2024-05-0{day}T00:00:00Z", x=day**2, word="ab"[day % 2])
        for row in tables
        for day in (1, 2, 3)
    )
    return "\n".join([head, *rows, "", ""])


def test_influx_annotations(read):
    head = "#group,false,false,false,true,false,false\n"
    head += "#datatype,string,long,dateTime:RFC3339,string,string,double\n"
    head += "#default,{},,,hall,,7\n,result,table,_time,room,mode,x"
    frame, notes = read(
        influx(head.format("_result"), ",,0,{time},,{word},{x}", ",,1,{time},attic,a,")
    )
    assert frame.to_dict("list") == {"hall_x": [1, 4, 9], "attic_x": [7, 7, 7]}
    assert "'hall_mode' holds text" in notes
    results = (influx(head.format(name), ",,0,{time},,a,{x}") for name in ("min", "max"))
    assert list(read("".join(results))[0]) == ["min_x", "max_x"]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        (",result,table,_time,host,mode,x", ",_result,{0},{{time}},{1},{{word}},{{x}}"),
        ("result,table,_time,_value,_field,host", "_result,{0},{{time}},{{x}},x,{1}"),
        ("#group false,false,false,true\nresult,table,_time,host,x", ",{0},{{time}},{1},{{x}}"),
        ("#datatype measurement,tag,double,dateTime\nm,host,x,time", "cpu,{1},{{x}},{{time}}"),
    ],
)
def test_influx_without_annotations_or_the_first_column(read, head, row):
    frame, _ = read(influx(head, row.format(0, "p"), row.format(1, "q")))
    assert frame.to_dict("list") == {"p_x": [1, 4, 9], "q_x": [1, 4, 9]}


def test_an_influx_error_is_an_error(read):
    error = "#datatype,string,long\n,error,reference\n,out of memory,576\n"
    whole = (FIXTURES / "influx_one.csv").read_text()
    for text in (error, error.partition("\n")[2], f"{whole}\n{error}"):
        with pytest.raises(ph.InputError, match="InfluxDB reported an error: 'out of memory'"):
            read(text)


def test_lvm_segments_under_one_header(read):
    text = (FIXTURES / "labview.lvm").read_text()
    frame, _ = read(text + text.partition("Comment\n")[2])
    assert_array_equal(frame.index, np.arange(240) / 2)
    assert_array_equal(frame[120:], frame[:120])


def test_parquet_indexes_and_damaged_times(read):
    frame, _ = read(CLEAN.set_axis(pd.RangeIndex(100, 160, 5, name="depth")).to_parquet())
    assert (frame.index.name, frame.index[1], list(frame)) == ("depth", 105, list(CLEAN))
    for zone in (None, "Europe/Paris"):
        stamps = pa.array([1, 2**62, 3], pa.timestamp("us", zone))
        pq.write_table(pa.table({"time": stamps, "x": [1.0, 5, 2]}), buffer := io.BytesIO())
        with pytest.raises(ph.InputError, match="damaged"):
            read(buffer.getvalue())


def workbook(*rows, prepare=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    prepare(book)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def test_excel_sheets_numbers_and_headers(read):
    def hide(book):
        book.create_sheet("lookup", 0).sheet_state = "hidden"
        book.active = 1

    rows = [["time", 0.5, 2.0], *([t, x, f"{x}".replace(".", ",")] for t, x in CLEAN.flow.items())]
    for options in ({}, {"decimal": ","}):
        frame, notes = read(workbook(*rows, prepare=hide), **options)
        assert list(frame) == ["0.5", "2"] and "first visible one of 2 sheets" in notes
        assert_array_equal(frame, CLEAN[["flow", "flow"]])


def test_excel_day_numbers_and_a_table_on_a_later_sheet(read):
    rows = [["time", "x"], *([45413 + hour / 24, hour % 5] for hour in range(12))]
    assert list(read(workbook(*rows))[0].index) == list(TIMES)
    with pytest.raises(ph.InputError, match="first of 2 sheets, 'notes'"):
        read(workbook(*rows, prepare=lambda book: book.create_sheet("notes", 0)))


def test_excel_counted_from_1904(read):
    def mac(book):
        book.epoch = MAC_EPOCH

    def first(*cells):
        rows = ([cell, x] for cell, x in zip(cells, (5, 9, 4), strict=True))
        return list(read(workbook(["date", "x"], *rows, prepare=mac))[0].index)

    assert first(*TIMES[:3]) == list(TIMES[:3])
    assert first(43951, 43953, 43958)[0] == datetime(2024, 5, 1)
    assert first(time(6), time(20), datetime(1904, 1, 2, 16))[2] == timedelta(hours=40)


def test_formulas_without_a_value_are_named(read):
    rows = [["time", "a", "b", "sum"], *([t, a, b, "=1+1"] for t, a, b in CLEAN.itertuples())]
    assert "12 cell(s), the first at D2, hold a formula" in read(workbook(*rows))[1]
    with pytest.raises(ph.InputError, match="formula with no stored value"):
        read(workbook(*(row[::3] for row in rows)))
