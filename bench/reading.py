"""Time and memory of `runout.read`: growth with the rows, and refusals past the limits.

Run `python bench/reading.py`. Each case runs in a process of its own, so that its peak memory is
its own. The baseline is `pandas.read_csv` on the same file, told the dialect that runout finds.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path

SIZES = (100_000, 1_000_000)
# The header, a row, and what pandas needs to be told.
DIALECTS = {
    "clean": ("stress,cycles,status", "{:.1f},{},{}", {}),
    "german": (
        "Spannung;Lastspielzahl;Bemerkung",
        "{:.1f};{:,};{}",
        {"sep": ";", "decimal": ",", "thousands": "."},
    ),
}


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def child(reader, path):
    if reader == "pandas":
        import pandas

        read = partial(pandas.read_csv, **DIALECTS[Path(path).stem][2])
    else:
        from runout import read
    before, start = peak_megabytes(), time.perf_counter()
    try:
        outcome = len(read(path))
    except ValueError as error:
        outcome = str(error)
    seconds = time.perf_counter() - start
    print(json.dumps([seconds, peak_megabytes() - before, outcome]))


def measure(reader, path):
    command = [sys.executable, __file__, reader, str(path)]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def write_table(path, rows):
    header, row, options = DIALECTS[path.stem]
    signs = str.maketrans(".,", ",.") if options else {}
    with path.open("w") as file:
        print(header, file=file)
        for i in range(rows):
            status = "failure" if i % 7 else "runout"
            line = row.format(200 + i % 2999 / 10, 1000 + i * 7919 % 9_999_991, status)
            print(line.translate(signs), file=file)


def write_repeats(file, piece, times):
    for _ in range(times):
        file.write(piece)


def write_workbook(path, start, piece, times, end=b""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            sheet.write(start)
            write_repeats(sheet, piece, times)
            sheet.write(end)


def oversized(folder):
    for name, piece, times in (
        ("2,001,000 rows of 190 MB", (b"300,12000," + b"x" * 84 + b"\n") * 1000, 2001),
        ("201 MB of text", (b"300,12000," + b"x" * 989 + b"\n") * 1000, 201),
    ):
        with (folder / "large.csv").open("wb") as file:
            write_repeats(file, piece, times)
        yield name, folder / "large.csv"
    path = folder / "large.xlsx"
    cells = b'<c r="B2"><v>12345.678</v></c>' * 33_333
    write_workbook(path, b"<sheetData>", cells, 201)
    yield "workbook of 201 MB unpacked", path
    far = b'<c r="XFD1048576"><v>1</v></c>'
    write_workbook(path, b"<sheetData>" + far, cells, 190)
    yield "far cell before 190 MB", path
    write_workbook(path, b"<sheetData>", cells, 190, far)
    yield "far cell after 190 MB", path


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for dialect in DIALECTS:
            path, results = folder / f"{dialect}.csv", []
            for rows in SIZES:
                write_table(path, rows)
                seconds, megabytes, found = measure("runout", path)
                baseline = measure("pandas", path)
                assert found == baseline[2] == rows, found
                results.append((seconds, megabytes))
                print(
                    f"{dialect:7}{rows:>10,} rows  {seconds:5.2f} s  {megabytes:4.0f} MB  "
                    f"{seconds / baseline[0]:4.1f}x the time of pandas"
                )
            time_ratio, memory_ratio = (
                large / small for small, large in zip(*results, strict=True)
            )
            print(f"  10x the rows: {time_ratio:.1f}x the time, {memory_ratio:.1f}x the memory")
        print("Refusals")
        for case, path in oversized(folder):
            seconds, megabytes, message = measure("runout", path)
            assert "limit" in str(message), message
            print(f"  {case:36}{seconds:5.2f} s  {megabytes:4.0f} MB")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        child(*sys.argv[1:])
    else:
        main()
