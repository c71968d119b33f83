"""The household night, saved in the ways that people save files."""

import gzip
import io
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import posthoc_nb as ph

pytestmark = pytest.mark.filterwarnings("ignore::posthoc_nb.AnalysisWarning")

# Scaled so that the numbers have decimals and thousands, and renamed to leave ASCII.
CLEAN = (ph.load_household() * 100.25).set_axis(["Küche", "Wäsche", "Boiler °C"], axis=1)
TEXT = CLEAN.to_csv()
HEADER, *BODY = TEXT.splitlines()


def grouped(separators):
    cells = CLEAN.map(lambda value: f"{value:,.2f}".translate(str.maketrans(",.", separators)))
    return cells.to_csv(sep="," if separators == ",." else ";")


def date_and_time():
    parts = {"Date": CLEAN.index.strftime("%d/%m/%Y"), "Time": CLEAN.index.strftime("%H:%M:%S")}
    return CLEAN.assign(**parts).to_csv(index=False, sep=";")


def workbook(frame=CLEAN, **options):
    frame.to_excel(buffer := io.BytesIO(), **options)
    return buffer.getvalue()


def archive():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as file:
        file.writestr("meter.txt", TEXT)
    return buffer.getvalue()


FORMS = {
    "clean": lambda: TEXT,
    **{name: lambda name=name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")},
    "utf-16 without a mark": lambda: TEXT.encode("utf-16-le"),
    "CRLF": lambda: TEXT.replace("\n", "\r\n"),
    "CR": lambda: TEXT.replace("\n", "\r"),
    "tabs": lambda: CLEAN.to_csv(sep="\t"),
    "decimal commas": lambda: CLEAN.to_csv(sep=";", decimal=","),
    "quoted decimal commas": lambda: CLEAN.to_csv(decimal=","),
    **{f"thousands {marks!r}": lambda m=marks: grouped(m) for marks in (",.", ".,", " ,", "'.")},
    "title": lambda: "Meter readings, January\nExported 2007-01-16\n\n" + TEXT,
    "empty rows": lambda: "\n".join(["", HEADER, "", *BODY[:9], ",,,", *BODY[9:], "", ""]),
    "empty columns": lambda: TEXT.replace("\n", ",,\n"),
    "spaces": lambda: TEXT.replace(",", " , "),
    "newest first": lambda: CLEAN[::-1].to_csv(),
    "text column": lambda: CLEAN.assign(state="running").to_csv(),
    "row numbers": lambda: CLEAN.reset_index().to_csv(),
    **{
        form: lambda form=form: CLEAN.to_csv(date_format=form)
        for form in ("%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%d %B %Y %H:%M:%S", "%Y-%m-%dT%H:%M")
    },
    "date and time": date_and_time,
    "a total": lambda: TEXT + "Total,1,2,3\n",
    "an unnamed total": lambda: TEXT + "," + ",".join(map(str, CLEAN.sum())),
    "a fence": lambda: f"Here it is:\n\n```csv\n{TEXT}```\nThanks",
    "Markdown": lambda: "".join(
        f"| {line.replace(',', ' | ')} |\n" for line in (HEADER, "---,--:,---,---", *BODY)
    ),
    "full-width": lambda: TEXT.translate(str.maketrans("0123456789.:", "０１２３４５６７８９．：")),
    "units": lambda: CLEAN.map("{} Wh".format).to_csv(),
    "stacked": lambda: CLEAN.melt(ignore_index=False).to_csv(),
    "interleaved": lambda: CLEAN.stack().to_csv(),
    "long Parquet": lambda: CLEAN.melt(ignore_index=False).to_parquet(),
    "calendar": lambda: CLEAN.assign(
        **{part: getattr(CLEAN.index, part) for part in ("year", "month", "day", "hour", "minute")}
    ).to_csv(index=False),
    "date and hour": lambda: CLEAN.assign(
        Date=CLEAN.index.date, HHMM=CLEAN.index.strftime("%H%M")
    ).to_csv(index=False),
    "Arrow times": lambda: CLEAN.reset_index().convert_dtypes(dtype_backend="pyarrow").to_parquet(),
    "gzip": lambda: gzip.compress(TEXT.encode()),
    "zip": archive,
    "Excel": workbook,
    "Excel with a margin": lambda: workbook(startrow=3, startcol=2),
    "Parquet": CLEAN.to_parquet,
    "Parquet with text": lambda: CLEAN.reset_index().astype(str).to_parquet(),
}


def read(content, **options):
    raw = content.encode() if isinstance(content, str) else content
    return ph.read_series(io.BytesIO(raw), **options)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(form):
    frame = read(FORMS[form]())
    assert list(frame.columns) == list(CLEAN.columns)
    assert list(frame.index) == list(CLEAN.index)
    assert_array_equal(frame, CLEAN)


def test_no_header():
    with pytest.warns(ph.AnalysisWarning, match="no header"):
        assert_array_equal(read("\n".join(BODY)), CLEAN)


def test_offsets_across_a_daylight_saving_change():
    times = pd.date_range("2024-10-26 20:00", periods=661, freq="min", tz="Europe/Paris")
    frame = read(CLEAN.set_axis(times).to_csv())
    assert list(frame.index) == list(times)
    assert not any("Time" in note for note in ph.attribute(frame, n_changes=1).notes)


def test_what_is_skipped_reaches_the_result():
    text = "A title\n" + CLEAN.drop(CLEAN.index[5:9]).assign(state="on").to_csv()
    notes = " ".join(ph.attribute(read(text), n_changes=1).notes)
    assert "above the table" in notes and "'state' holds text" in notes and "gaps" in notes
    with pytest.warns(ph.AnalysisWarning, match="Timestamps repeat: 1 time"):
        read("\n".join([HEADER, BODY[0], *BODY]))


def with_cell(cell):
    return "\n".join([HEADER, *BODY[:10], BODY[10].rpartition(",")[0] + "," + cell, *BODY[11:]])


@pytest.mark.parametrize("cell", ["?", "NA", ""])
def test_missing_values(cell):
    with pytest.raises(ph.InputError, match=r"'Boiler °C' is missing at row 10 \(line 12"):
        read(with_cell(cell), missing="error")
    assert ph.attribute(read(with_cell(cell)), n_changes=1).change_points == [371]
    result = ph.attribute(read(with_cell(cell), missing="keep"), n_changes=1, missing="drop")
    assert result.change_points == [371]
    assert len(read(with_cell(cell), start="2007-01-14 21:00")) == 601


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (with_cell("off"), {}, r"'off' at row 10 \(line 12"),
        (with_cell("1,2,3,4,5"), {"columns": ["Kuche"]}, "Did you mean 'Küche'"),
        (TEXT + "Soon,1,2,3\n", {}, "'Soon' at row 661"),
        (TEXT + BODY[-1] + ",9\n", {"missing": "error"}, "'column_5' is missing"),
        (TEXT, {"start": "2030-01-01"}, "runs from 2007-01-14"),
        (TEXT, {"end": "15/01/2007"}, "write it like"),
        (TEXT, {"encoding": "ascii"}, "--encoding"),
        (CLEAN.sample(2000, replace=True, random_state=0).to_csv(), {}, "comes again at row"),
        ("", {}, "empty"),
        (HEADER, {}, "fewer than two rows"),
        ("a,b\nx,y\nz,w\n", {}, "No column of numbers"),
        (workbook()[:500], {}, "Cannot read"),
    ],
    ids=lambda value: str(value)[-24:] if isinstance(value, str) else "",
)
def test_bad_files_are_explained(content, options, message):
    with pytest.raises(ph.InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(("form", "module"), [("Excel", "openpyxl"), ("Parquet", "pyarrow")])
def test_an_absent_extra_gives_the_install_command(form, module, monkeypatch):
    content = FORMS[form]()
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ph.InputError, match=f"pip install {module}"):
        read(content)


def test_a_window_is_cut_from_the_uci_layout():
    text = (Path(__file__).parent / "fixtures" / "uci_rows.txt").read_text().rstrip()
    text += "\n14/1/2007;20:12:00;?;?;?;?;?;?;\n"
    wanted = ph.load_household()["2007-01-14 20:02":"2007-01-14 20:09"]
    frame = read(text, columns=wanted.columns, start="2007-01-14 20:02", end="2007-01-14 20:09")
    assert list(frame.index) == list(wanted.index)
    assert_array_equal(frame, wanted)
