"""Any bytes give a table or an `InputError`, in bounded memory. `make fuzz` searches further."""

import io
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import posthoc_nb as ph

pytestmark = pytest.mark.filterwarnings("ignore::posthoc_nb.AnalysisWarning")
FILES = sorted(
    p
    for p in (Path(__file__).parent / "fixtures").iterdir()
    if p.suffix not in ("", ".json", ".md")
)
STARTS = [b"".join(path.read_bytes().splitlines(keepends=True)[:26]) for path in FILES]
PIECES = [
    *(bytes([byte]) for byte in b',;\t\n" |:-.(0'),
    b"",
    b"1e999",
    b"NA",
    b"Total",
    b"```",
    b" ms",
]


@st.composite
def damaged(draw):
    raw = draw(st.sampled_from(STARTS))
    for _ in range(draw(st.integers(1, 6))):
        start, length = draw(st.integers(0, len(raw))), draw(st.sampled_from([0, 1, 5, 60]))
        raw = (
            raw[:start]
            + draw(st.sampled_from(PIECES) | st.binary(max_size=4))
            + raw[start + length :]
        )
    return raw


def table_or_refusal(raw):
    try:
        frame = ph.read_series(io.BytesIO(raw))
    except ph.InputError as error:
        assert "\n" not in str(error)
    else:
        assert frame.size and set(frame.dtypes.astype(str)) == {"float64"}


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(damaged() | st.binary(max_size=100))
@example(b"\x1f\x8b")
def test_any_bytes_give_a_table_or_a_refusal(raw):
    table_or_refusal(raw)


@pytest.mark.parametrize(
    "raw",
    [
        b"1," * 30_000 + b"\n1" * 30_000,
        b"time,name,value\n" + b"".join(b"%d,s%d,1.5\n" % (i, i % 2000) for i in range(6000)),
        b"a\n" + b"1:" * 30_000 + b"\n1" * 9,
    ],
    ids=["one wide line", "a series for every third row", "one long cell"],
)
def test_a_small_file_cannot_grow_into_a_large_table(raw):
    tracemalloc.start()
    try:
        table_or_refusal(raw)
        assert tracemalloc.get_traced_memory()[1] < 500 * len(raw)
    finally:
        tracemalloc.stop()
