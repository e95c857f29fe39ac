"""Random jobs, saved in random ways, are read back as the facts that they were made from."""

import copy
import csv
import itertools
import random
import tomllib
from pathlib import Path

import pytest
import tomlkit

import probematch as pm
from probematch._io.reader.cells import splitter

JOBS = Path(__file__).parents[1] / "cases/jobs"
TOPICS = ["Law", "Tax, audit", "Sales", "R&D"]
LEVELS = {"Junior": 1, "Middle": 2, "Senior": 3}
ODD_VALUES = [
    0,
    -1,
    2,
    10**18,
    1.5,
    float("nan"),
    "",
    " ",
    "*",
    "never",
    "must",
    True,
    [],
    {},
    [[]],
]
OUR_NAMES = """id a b weight cost probability rank rule conflict result status within side donor_of
capacity minimum presence budget group name submitted slots at_once""".split()

pytestmark = pytest.mark.filterwarnings("ignore::probematch.ProbematchWarning")


def save(rng, name, header, rows):
    """The block for a table with shuffled rows, any separator, and perhaps a title or no header."""
    has_header, separator = rng.random() < 0.7, rng.choice(",;\t")
    rows = rng.sample(rows, len(rows))
    top = [[f"Title of {name}"], [], header][rng.choice([0, 2]) :] if has_header else []
    with Path(name).open("w", newline="", encoding=rng.choice(["utf-8", "utf-16"])) as file:
        csv.writer(file, delimiter=separator).writerows([*top, *rows])
    block = {"file": name, "separator": separator} | ({} if has_header else {"header": 0})
    return block, dict(zip(header, header if has_header else itertools.count(1), strict=False))


def people_block(rng, side, people):
    rows = [
        [name, rng.choice([str.lower, str.upper, str])(level), ", ".join(topics)]
        for name, (level, topics) in people.items()
    ]
    block, at = save(rng, f"{side}.csv", ["Who", "Level", "Topics"], rows)
    columns = {
        "id": at["Who"],
        "level": {"from": at["Level"], "values": LEVELS},
        "topics": {"from": at["Topics"], "list": ",", "options": [TOPICS[1]]},
    }
    return block | {"side": side, "columns": columns}


def ratings_block(rng, ratings, askers, others):
    """The same ratings as a list, as a matrix, or as rankings."""
    layout = rng.choice(["list", "matrix", "cell", "columns"])
    if layout == "list":
        block, at = save(rng, "r.csv", ["X", "Y", "N"], [[*pair, n] for pair, n in ratings.items()])
        return block | {"columns": {"x": at["X"], "y": at["Y"], "rating": at["N"]}}
    if layout == "matrix":
        rows = [[x, *(ratings.get((x, y), "") for y in others)] for x in askers]
        with Path("r.csv").open("w", newline="") as file:
            csv.writer(file).writerows([["X", *(f"Rate [{y}]" for y in others)], *rows])
        matrix = {"y": "rate [*]", "rating": {}}
        return {"file": "r.csv", "separator": ",", "columns": {"x": "X"}, "matrix": matrix}
    ranked = {x: [y for (own, y) in ratings if own == x] for x in askers}
    if layout == "cell":
        block, at = save(rng, "r.csv", ["X", "Ys"], [[x, "|".join(ys)] for x, ys in ranked.items()])
        ends = {"x": at["X"], "y": {"from": at["Ys"], "list": "|"}}
    else:
        header = ["X", *(f"Pick {place}" for place in range(len(others)))]
        rows = [[x, *ys, *[""] * (len(others) - len(ys))] for x, ys in ranked.items()]
        block, at = save(rng, "r.csv", header, rows)
        ends = {"x": at["X"], "y": [at[each] for each in header[1:]]}
    return block | {"columns": ends, "position": "rating"}


@pytest.mark.parametrize("seed", range(30))
def test_the_candidates_are_those_of_the_facts(desk, seed):
    rng = random.Random(seed)
    xs, ys = (
        {
            f"{stem}{i}": (rng.choice(list(LEVELS)), rng.sample(TOPICS, rng.randint(1, 3)))
            for i in range(rng.randint(3, 6))
        }
        for stem in ("p", rng.choice("pq"))  # the sides may share ids
    )
    ratings = {
        (x, y): place
        for x in xs
        for place, y in enumerate(rng.sample(list(ys), rng.randint(2, len(ys))), 1)
    }
    source = rng.choice(["all", "listed"])
    programme = {
        "sides": ["x", "y"],
        "people": [people_block(rng, "x", xs), people_block(rng, "y", ys)],
        "pairs": [ratings_block(rng, ratings, list(xs), list(ys))],
        "candidates": {
            "from": source,
            "require": ["x.level + 1 >= y.level"],
            "columns": {"weight": "10 * shared(x.topics, y.topics) - coalesce(rating, 7)"},
        },
    }
    pool = pm.read_pool(desk.write("p.toml", tomlkit.dumps(programme)))
    assert dict(zip(pool.pairs, pool.weight.tolist(), strict=True)) == {
        (x, y): 10 * len({*xs[x][1]} & {*ys[y][1]}) - ratings.get((x, y), 7)
        for x, y in (itertools.product(xs, ys) if source == "all" else ratings)
        if LEVELS[xs[x][0]] + 1 >= LEVELS[ys[y][0]]
    }


@pytest.mark.parametrize("marks", [[","], [";", "/"], [",", "and"], [" "]])
def test_an_option_that_holds_a_separator_stays_whole_however_the_list_is_spaced(marks):
    rng = random.Random(0)
    options = ["Law", "Bands", *(f"Tax {mark} audit".replace("   ", " ") for mark in marks)]
    split = splitter(marks, options)
    for _ in range(50):
        items = rng.choices(options, k=rng.randint(1, 4))
        cell = items[0]
        for item in items[1:]:
            mark = rng.choice(marks)
            before, after = (" " * rng.randint(mark.isalpha(), 2) for _ in range(2))
            cell += before + mark + after + item
        assert split(cell + rng.choice(["", " "])) == items


def damaged(rng, document):
    """The document with one key dropped, or given a value from elsewhere in it or an odd one."""

    def places(node):
        keys = (
            node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
        )
        for key in keys:
            yield node, key
            yield from places(node[key])

    found = list(places(document))
    node, key = rng.choice(found)
    # Most of the damage keeps to the types, since the rest never gets past the file's validation.
    alike = [other[place] for other, place in found if type(other[place]) is type(node[key])]
    in_columns = [x["columns"] for x, _ in found if isinstance(x, dict) and "columns" in x]
    columns = rng.choice([x for x in in_columns if x and isinstance(x, dict)] or [{"id": 1}])
    match rng.randrange(6):
        case 0:
            del node[key]
        case 1:
            node[key] = copy.deepcopy(rng.choice(alike))
        case 2:
            node[key] = copy.deepcopy(rng.choice(ODD_VALUES))
        case 3:
            columns[rng.choice(OUR_NAMES)] = copy.deepcopy(rng.choice(list(columns.values())))
        case 4:
            columns[rng.choice(OUR_NAMES)] = {"value": rng.choice(ODD_VALUES)}
        case _:
            ways = {"list": rng.choice(",; @"), "type": "flag", "values": {"": 1}, "format": "%d"}
            columns[rng.choice([*columns, "own"])] = {"from": 1} | dict(
                [rng.choice([*ways.items()])]
            )
    return document


def read_or_refused(rng, job):
    document = tomllib.loads((JOBS / job / "probematch.toml").read_text())
    for block in (x for kind in ("people", "groups", "pairs") for x in document.get(kind, ())):
        files = [block["file"]] if isinstance(block.get("file"), str) else block.get("file", [])
        block |= {"file": [str(JOBS / job / name) for name in files]} if files else {}
    for _ in range(rng.randint(1, 2)):
        document = damaged(rng, document)
    Path("p.toml").write_text(tomlkit.dumps(document))
    try:
        return pm.read_pool("p.toml")
    except pm.InputError as error:
        return error


@pytest.mark.parametrize("job", ["coffee", "hiring_day", "placements"])
def test_a_damaged_programme_gives_a_pool_or_an_input_error(desk, job):
    outcomes = [read_or_refused(random.Random(seed), job) for seed in range(25)]
    assert {isinstance(outcome, pm.Pool) for outcome in outcomes} == {True, False}
