"""Reading tables: python -m benchmarks.tables speed | growth | oversize | fuzz [FILES].

`speed` gives CPU time beside pandas. `growth` compares each layout's time at a usual size and
at ten times that. `oversize` runs the command line on input past each limit, under a 2 GB
memory cap. `fuzz` damages the stored tables, and lets only an InputError pass.
"""

import contextlib
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
import warnings
import zipfile
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

import probematch as pm
from benchmarks.markdown import print_header, print_row
from probematch._io.writers.worksheet import write_tests
from workloads.damage import damaged_bytes, damaged_workbook
from workloads.sheets import WRITERS, as_ods, as_text, as_xls, far_cell_in_ods, far_cell_in_xls

CASES = Path(__file__).parents[1] / "tests/cases"
MIB = 2**20


def write_pairs(path, rows, people=100_000):
    rng = np.random.default_rng(0)
    pairs = rng.choice((people // 2) ** 2, rows, replace=False)
    columns = *divmod(pairs, people // 2), rng.integers(1, 1000, rows), rng.integers(1, 10, rows)
    with path.open("w") as file:
        file.write("a,b,probability,weight\n")
        file.writelines(map("M{},E{},0.{:03},{}\n".format, *(c.tolist() for c in columns)))


def seconds(function, *arguments, runs=3):
    def once():
        start = time.process_time() + sum(os.times()[2:4])  # with any child process
        function(*arguments)
        return time.process_time() + sum(os.times()[2:4]) - start

    return min(once() for _ in range(runs))


def speed(folder):
    import pandas as pd
    import polars as pl

    path, parquet, rows = folder / "pairs.csv", folder / "pairs.parquet", 2_000_000
    write_pairs(path, rows, people=200_000)
    rng = np.random.default_rng(0)
    frame = pl.read_csv(path).with_columns(probability=rng.random(rows), weight=rng.random(rows))
    frame.write_csv(path)
    frame.write_parquet(parquet)
    theirs = seconds(pd.read_csv, path)
    print_header("Input", "Multiple of pandas' time")
    for kind, read, given in (
        ("CSV", pm.read_pool, path),
        ("Parquet", pm.read_pool, parquet),
        ("pandas frame", pm.Pool.from_frame, pd.read_csv(path)),
        ("Polars frame", pm.Pool.from_frame, frame),
    ):
        print_row(f"{kind}, {rows:,} rows", f"{seconds(read, given) / theirs:.1f}")
    write_pairs(path, 20_000)
    book = path.with_suffix(".xlsx")
    pd.read_csv(path).to_excel(book, index=False)
    ours, theirs = (
        seconds(pm.read_pool, book, runs=1),
        seconds(partial(pd.read_excel, engine="openpyxl"), book, runs=1),
    )
    print_row("xlsx, 20,000 rows", f"{ours / theirs:.1f}")


def matrix(cells):
    weights = np.random.default_rng(0).integers(1, 99, (cells // 100, 100)).tolist()
    return [["", *(f"P{j}" for j in range(100))], *([f"S{i}", *w] for i, w in enumerate(weights))]


def choices(cells):
    chosen = np.random.default_rng(0).integers(cells // 50, size=(cells // 5, 5)).tolist()
    header = ["Student", *(f"Choice {rank}" for rank in range(1, 6))]
    return [header, *([f"S{i}", *(f"P{j}" for j in row)] for i, row in enumerate(chosen))]


def yaml(arcs):
    rng = np.random.default_rng(0)
    donors = (
        f"  {i}:\n    recipients: [{i}]\n    matches:\n"
        + "".join(
            f"    - {{recipient_id: {j}, score: 1}}\n" for j in rng.choice(arcs // 50, 50, False)
        )
        for i in range(arcs // 50)
    )
    return ("schema: 1\ndonors:\n" + "".join(donors)).encode()


def sign_ups(count):
    rng = random.Random(0)
    lists = ([";".join(rng.sample("abcdefghijkl", k)) for k in (3, 4, 1)] for _ in range(count))
    rows = ([f"person{i}@example.org", *row] for i, row in enumerate(lists))
    return as_text([["Email", "Topics", "Days", "Team"], *rows])


def growth(folder):
    warnings.simplefilter("ignore", pm.ProbematchWarning)
    asked = {"id": "Email", "share": "Topics", "require": "Days", "differ": "Team"}
    readers = {
        "matrix.csv": (lambda size: as_text(matrix(size)), 100_000, pm.read_pool),
        "choices.csv": (lambda size: as_text(choices(size)), 25_000, pm.read_pool),
        "matrix.xls": (lambda size: as_xls(matrix(size)), 50_000, pm.read_pool),
        "matrix.ods": (lambda size: as_ods(matrix(size)), 50_000, pm.read_pool),
        "exchange.yaml": (yaml, 20_000, pm.read_pool),
        "sign_ups.csv": (sign_ups, 500, lambda path: pm.pairs(path, **asked, out=folder / "p.csv")),
    }
    ratios = {}
    for name, (content, usual, read) in readers.items():
        times = []
        for size in usual, usual, 10 * usual:  # the first run loads the libraries
            (folder / name).write_bytes(content(size))
            times.append(seconds(read, folder / name, runs=1))
            (folder / "p.csv").unlink(missing_ok=True)
        ratios[name] = times[2] / times[1]
    of_sign_ups = ratios.pop("sign_ups.csv")
    print(
        f"In other layouts and formats, ten times the size takes {min(ratios.values()):.0f} to "
        f"{max(ratios.values()):.0f} times as long. Ten times the sign-ups make a hundred times "
        f"the pairs, and take {of_sign_ups:.0f} times as long."
    )


def text(start, block, times):
    def write(path):
        with path.open("wb") as file:
            file.write(start)
            file.writelines([block] * times)

    return write


def workbook(start, block, times):
    def write(path):
        with (
            zipfile.ZipFile(CASES / "tables/numeric_ids.xlsx") as sound,
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            for name in sound.namelist():
                with archive.open(name, "w") as part:
                    part.writelines(
                        [start, *[block] * times] if "sheet1" in name else [sound.read(name)]
                    )

    return write


def sparse(path):
    with path.open("wb") as file:
        file.truncate(4096 * MIB + 1)


def oversize(folder):
    data, row = b"<worksheet><sheetData>", b"<row>" + b"<c><v>1</v></c>" * 10_000 + b"</row>"
    cases = {
        "4 GiB file": sparse,
        "1 GB cell": text(b"a,b\n", b"x" * MIB, 1000),
        "10 million columns": text(b"a,b", b"," * 10**6, 10),
        "wide header": text(b"a,b" + b"," * 16_000, b"\nx,y" * 10**6, 1),
        "1 million digits": text(b"a,b,weight\nx,y,", b"1" * 10**6, 1),
        "over a million participants": lambda path: write_pairs(path, 2_000_000, people=1_100_000),
        "xlsx of 1 GiB": workbook(data, b" " * MIB, 1025),
        "xlsx of 30 million cells": workbook(data, row, 3001),
        "xlsx with a 500 MB cell": workbook(data + b"<row><c><v>", b"1" * MIB, 500),
        "xlsx with a 500 MB tag": workbook(data + b'<row r="', b"1" * MIB, 500),
        "xlsx nested deeply": workbook(data, b"<n>" * MIB, 100),
        "xlsx with entities": workbook(b'<!DOCTYPE w [<!ENTITY e "x">]>' + data, b"&e;", 9),
        "ods with a far cell": text(far_cell_in_ods(1_000_000, 1000), b"", 0),
        "xls with a far cell": text(far_cell_in_xls(), b"", 0),
        "matrix of 100 million cells": text(
            as_text(matrix(100)[:1]), as_text(matrix(10_000)[1:]), 10_000
        ),
        "choices of 30 million cells": text(
            b"Student,Choice 1,Choice 2" + b"," * 16_000, b"\nx,y" * 10**6, 1
        ),
        "100 million unlisted pairs": text(
            b"Mentor,Mentee\n", as_text([f"m{i}", f"e{i}"] for i in range(10_000)), 1
        ),
        "yaml nested deeply": text(b"", b"[" * MIB, 100),
        "100,001 sign-ups": text(sign_ups(100_001), b"", 0),
    }
    plan = ["plan", "--budget=1"]
    commands = {
        "matrix of 100 million cells": [*plan, "--layout=matrix"],
        "100 million unlisted pairs": [*plan, "--unlisted=0"],
        "100,001 sign-ups": ["pairs", "--id=Email"],
    }
    for name, write in cases.items():
        path = folder / ("input.yaml" if "yaml" in name else "input")
        write(path)
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        run = subprocess.run(
            [
                sys.executable,
                "-m",
                "probematch",
                *commands.get(name, plan),
                path.name,
                "--out=w.csv",
            ],
            cwd=folder,
            capture_output=True,
            text=True,
            check=False,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2),
        )
        used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        print(
            f"{name:28} {used:4.1f} s, exit {run.returncode}: {run.stderr.strip()[:110]}",
            flush=True,
        )


def fuzz(folder, files="10000"):
    warnings.simplefilter("ignore", pm.ProbematchWarning)
    kinds = "tables", "worksheets", "programmes"
    stored = sorted(path for kind in kinds for path in (CASES / kind).glob("*_*.*"))
    stored += 6 * [each for each in stored if each.suffix == ".xlsx"]
    samples = [(each.parent.name, each.suffix, each.read_bytes()) for each in stored]
    for rows in matrix(300), choices(100):
        samples += [("tables", Path(name).suffix, write(rows)) for name, write in WRITERS.items()]
    samples += 4 * [("tables", ".yaml", yaml(2500)[:3000]), ("sign-ups", ".csv", sign_ups(9))]
    pairs, outcomes = CASES / "worksheets/pairs.csv", Counter()
    for seed in range(int(files)):
        rng = random.Random(seed)
        kind, suffix, data = rng.choice(samples)
        path = folder / f"input{suffix}"
        path.write_bytes((damaged_workbook if data[:2] == b"PK" else damaged_bytes)(data, rng))
        outcomes["files"] += 1
        with contextlib.suppress(pm.InputError):
            if kind == "sign-ups":
                pm.pairs(path, id="Email", share="Topics", differ="Team").pool  # noqa: B018
            elif kind != "worksheets":
                layout, repeated = (
                    rng.choice([None, None, "matrix", "choices"]),
                    rng.choice([None, "mean"]),
                )
                pm.read_pool(
                    path, layout=layout, repeated=repeated, unlisted=rng.choice([None, None, 0])
                )
            else:
                pool = pm.read_pool(pairs, results=path)
                write_tests(pool, np.flatnonzero(pool.status == 0), path)
            outcomes["read"] += 1
    print(
        f"Of {outcomes['files']:,} damaged files, {outcomes['read']:,} were read and the rest "
        "raised an `InputError`."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"speed": speed, "growth": growth, "oversize": oversize, "fuzz": fuzz}[sys.argv[1]](
            Path(scratch), *sys.argv[2:]
        )
