"""Fuzz `read_series` with atheris: any bytes must give a table or an `InputError`.

The arguments go to libFuzzer, which stops at any other error, at a slow input, or at too much
memory.
"""

import io
import shutil
import sys
import warnings
from pathlib import Path

import atheris  # type: ignore[import-untyped]

with atheris.instrument_imports(include=["posthoc_nb.reading", "posthoc_nb.analysis.files"]):
    import posthoc_nb as ph

ROOT = Path(__file__).resolve().parents[1]
SEEDS = (
    '[{"t": 1, "a": {"x": 2, "y": [3, 4]}}, {"t": 2, "a": {"x": null, "y": [5, true]}}]',
    '{"status": "success", "data": {"resultType": "matrix", "result": [{"metric": {"a": "b"}, '
    '"values": [[1425254400, "1"], [1425258000, "+Inf"]]}]}}',
    "#datatype measurement,tag,double,dateTime\nm,h,x,time\nc,p,1,2024-05-01\nc,p,4,2024-05-02\n",
    "#datatype,string,long\n,error,reference\n,failed,576\n",
)


def read(raw: bytes) -> None:
    """Read some bytes, and check what comes of it."""
    try:
        frame = ph.read_series(io.BytesIO(raw))
    except ph.InputError as error:
        assert "\n" not in str(error)
    else:
        assert frame.size and set(frame.dtypes.astype(str)) == {"float64"}


def main() -> None:
    """Start from the first lines of each fixture, and from one table in each binary form."""
    shutil.rmtree(corpus := ROOT / "build" / "corpus", ignore_errors=True)
    corpus.mkdir(parents=True)
    for path in (ROOT / "tests" / "fixtures").iterdir():
        if path.suffix not in ("", ".json", ".md"):
            lines = path.read_bytes().splitlines(keepends=True)
            (corpus / path.name).write_bytes(b"".join(lines[: 26 if path.suffix == ".lvm" else 10]))
    for path in (ROOT / "tests" / "fixtures" / "reported").iterdir():
        if path.suffix != ".json":
            lines = path.read_bytes().splitlines()[:8]
            (corpus / path.name).write_bytes(b"\n".join(line[:90] for line in lines))
    for number, seed in enumerate(SEEDS):
        (corpus / f"seed{number}").write_text(seed)
    table = ph.load_household()[:5]
    for orient in ("split", "index", "columns", "table"):
        table.to_json(corpus / f"{orient}.json", orient=orient, date_format="iso")
    table.to_excel(corpus / "table.xlsx")
    table.to_parquet(corpus / "table.parquet")
    for name in ("table.zip", "table.gz"):
        table.to_csv(corpus / name)
    warnings.simplefilter("ignore")
    limits = ["-timeout=10", "-rss_limit_mb=1500", f"-artifact_prefix={corpus.parent}/"]
    atheris.Setup([sys.argv[0], str(corpus), *limits, *sys.argv[1:]], read)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
