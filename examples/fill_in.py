"""Stand in for the people who fill in a worksheet: python examples/fill_in.py WORKSHEET.

Each pending test passes with its probability. The draw depends only on the pair.
"""

import csv
import random
import sys
from pathlib import Path


def main(path):
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    tests = [dict(zip(header, row, strict=True)) for row in rows]
    for test in tests:
        ends = ("donor", "recipient") if "donor" in test else ("a", "b")
        passes = random.Random(" ".join(map(test.get, ends))).random() < float(test["probability"])
        test["result"] = test["result"] or ("passed" if passes else "failed")
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *(t.values() for t in tests)])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
