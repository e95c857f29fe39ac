"""Tiny random programmes of each kind, as files and as plain Python, with a brute-force solver."""

import csv
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations, product
from pathlib import Path
from types import SimpleNamespace


@dataclass(frozen=True)
class Kind:
    """A kind of programme. Each column is given as the values from which its cells are drawn.

    A pair has its own columns, and its two participants as `a` and `b`.
    """

    people: dict[str, tuple[list[str], dict[str, list]]]  # each side's ids and columns
    pair_columns: dict[str, list]
    seeks: Callable = lambda pairs: sum(pair.weight for pair in pairs)
    holds: Callable = lambda pairs: True
    fixed: dict[str, dict] = field(default_factory=dict)  # the cells of some people, by id
    unstated: Callable = lambda pair: []  # the columns in which a pair's cells are empty
    share_listed: float = 1  # of all possible pairs

    def draw(self, seed):
        rng = random.Random(seed)

        def cells(columns):
            return {name: rng.choice(values) for name, values in columns.items()}

        sides = {
            side: [SimpleNamespace(id=x, **cells(columns) | self.fixed.get(x, {})) for x in ids]
            for side, (ids, columns) in self.people.items()
        }
        ends = product(*sides.values()) if len(sides) == 2 else combinations(*sides.values(), 2)
        pairs = [
            SimpleNamespace(a=a, b=b, **cells(self.pair_columns))
            for a, b in ends
            if getattr(a, "donor_of", None) != b.id and rng.random() < self.share_listed
        ]
        for pair in pairs:
            vars(pair).update(dict.fromkeys(self.unstated(pair)))
        return Programme(self, sides, pairs)


@dataclass(frozen=True)
class Programme:
    kind: Kind
    sides: dict[str, list]
    pairs: list

    def write(self, recipe):
        """Write the tables and a programme file that ends with the recipe, and give its path."""
        has_two_sides = len(self.sides) == 2
        a, b = self.sides if has_two_sides else "ab"
        lines = [f'sides = ["{a}", "{b}"]'] if has_two_sides else []
        for side, people in self.sides.items():
            lines += ["[[people]]", *([f'side = "{side}"'] if has_two_sides else [])]
            lines += _table(f"{side}.csv", [vars(person) for person in people])
        columns = self.kind.pair_columns
        rows = [{a: x.a.id, b: x.b.id} | {c: getattr(x, c) for c in columns} for x in self.pairs]
        lines += ["[[pairs]]", *_table("pairs.csv", rows), recipe]
        Path("probematch.toml").write_text("\n".join(lines))
        return "probematch.toml"


def _table(name, rows):
    """Write a table, and give the lines of a block that read all its columns."""
    with Path(name).open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(rows[0])
        for row in rows:
            writer.writerow(";".join(x) if isinstance(x, tuple) else x for x in row.values())
    keys = {tuple: ', list = ";"', bool: ', type = "flag"'}
    columns = [
        f'columns.{c} = {{ from = "{c}"{keys.get(type(x), "")} }}' for c, x in rows[0].items()
    ]
    return [f'file = "{name}"', *columns]


def loads(pairs):
    return Counter(person.id for pair in pairs for person in (pair.a, pair.b))


def matchings(pairs, capacity):
    """Every set of these pairs in which nobody has more partners than their capacity."""
    found = [()]
    for pair in pairs:
        found += [
            (*chosen, pair)
            for chosen in found
            if all(
                sum(end is x.a or end is x.b for x in chosen) < capacity(end)
                for end in (pair.a, pair.b)
            )
        ]
    return found
