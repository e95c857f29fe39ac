"""Stand in for the people who fill in a worksheet: python examples/fill_in.py WORKSHEET.

Each pending test passes with its probability. The draw depends only on the pair.
"""

import csv
import random
import sys
from pathlib import Path

import openpyxl

ENDS = [("donor", "recipient"), ("a", "b"), ("mentor", "mentee")]


def result_of(test):
    a, b = next(ends for ends in ENDS if ends[0] in test)
    passes = random.Random(f"{test[a]} {test[b]}").random() < float(test["probability"])
    return test["result"] or ("passed" if passes else "failed")


def fill_in_workbook(path):
    book = openpyxl.load_workbook(path)
    header, *rows = book.active.rows
    for row in rows:
        cells = {title.value: cell for title, cell in zip(header, row, strict=True)}
        cells["result"].value = result_of({column: cell.value for column, cell in cells.items()})
    book.save(path)


def fill_in_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    tests = [dict(zip(header, row, strict=True)) for row in rows]
    for test in tests:
        test["result"] = result_of(test)
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *(t.values() for t in tests)])


def main(path):
    (fill_in_workbook if path.suffix == ".xlsx" else fill_in_csv)(path)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
