import itertools
import math
import random
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import probematch as pm

TABLES = Path(__file__).parents[1] / "cases/tables"


@pytest.mark.parametrize(
    ("name", "options", "counts", "warning"),
    [
        ("semicolon_cp1252.csv", "--encoding windows-1252", (7, 7, 3, 6.25), ""),
        ("unicode_text.txt", "", (6, 6, 3, 12), ""),
        ("bom_source_target.csv", "", (6, 6, 3, 14), ""),
        ("title_rows_percent.csv", "", (6, 6, 3, 3), ""),
        ("awkward_ids.csv", "", (14, 9, 7, 20), ""),
        ("numeric_ids.xlsx", "", (8, 6, 4, 10), ""),
        ("same_number_both_sides.csv", "--sides two", (8, 7, 4, 17), ""),
        ("same_number_both_sides.csv", "--sides one", (4, 4, 2, 10), "lines 3 and 6"),
        ("repeated_rows.csv", "", (6, 4, 2, 7), "lines 2, 4, 6, 7, 8 and 9"),
        ("results_typed.csv", "--results {}", (8, 4, 3, 9), "1 result is pending"),
    ],
)
def test_tables_as_people_save_them(desk, name, options, counts, warning):
    path = TABLES / name
    run = desk.run("match --json", path, *(word.format(path) for word in options.split()))
    assert tuple(run.json[key] for key in ("vertices", "edges", "size", "weight")) == counts
    assert warning in run.err if warning else not run.err


@pytest.mark.parametrize(
    ("name", "results", "cause"),
    [
        ("awkward_ids.csv", "awkward_ids_resaved.csv", "lines 3, 4 and 5: these pairs"),
        ("awkward_ids.csv", "awkward_ids_resaved.csv", "an xlsx worksheet avoids that"),
        ("same_number_both_sides.csv", None, "under both 'Mentor' and 'Mentee'. Add --sides"),
        ("results_typed.csv", None, "To match only those that passed, add --results"),
        ("results_x.csv", "results_x.csv", "line 3: 'x' may be a tick or a cross"),
    ],
)
def test_ambiguous_tables_are_refused(desk, name, results, cause):
    message = desk.refused(
        "match", TABLES / name, *(["--results", TABLES / results] if results else [])
    )
    assert cause in message
    assert (results or name) in message


def test_percentages_are_probabilities():
    pool = pm.read_pool(TABLES / "title_rows_percent.csv")
    assert sorted(pool.probability) == [0.01, 0.125, 0.45, 0.6, 0.8, 1]
    worth = 0
    for passes in itertools.product([True, False], repeat=6):
        passed = list(itertools.compress(pool.pairs, passes))
        chance = math.prod(
            p if ok else 1 - p for p, ok in zip(pool.probability, passes, strict=True)
        )
        worth += chance * pm.match(pool.with_results(passed=passed)).weight
    assert worth == pytest.approx(1.9634975, abs=1e-12)


@pytest.mark.parametrize(
    ("name", "ids"),
    [
        ("semicolon_cp1252.csv", {"Süd-1", "Sud-1", "Cœur\u20132"}),
        ("awkward_ids.csv", {"007", "7", "1e3", "1000", "=K9", "-K8", "NA"}),
        ("numeric_ids.xlsx", {"101", "0101", "123456789012"}),
    ],
)
def test_ids_come_back_as_written(name, ids):
    assert ids <= set(pm.read_pool(TABLES / name, encoding="windows-1252").ids)


def test_the_group_column_may_have_any_header(desk):
    desk.write("t.csv", "a,b\nw,x\ny,z\n")
    desk.write("p.csv", "id,Group,Team\nw,1,red\nx,1,red\ny,1,blue\nz,1,blue\n")
    tables = "t.csv --participants p.csv --columns group=Team"
    assert desk.run(f"forecast --json --fit {tables}").json["model"]["names"] == ["blue", "red"]
    command = f"match {tables} --method label_aware_karp_sipser --out m.csv"
    assert desk.run(command, "--carry", "Team", "--carry", "Group (other)").status == 0
    assert [(r["a_group"], r["a_Group (other)"]) for r in desk.rows("m.csv")] == [
        ("red", "1"),
        ("blue", "1"),
    ]


@pytest.mark.parametrize(
    ("separator", "cells", "weights"),
    [
        (",", ["1.234", "2"], [1.234, 2]),
        (",", ['"1,234.5"', '"2,000"'], [1234.5, 2000]),
        (",", ["9007199254740993", "0.5"], [9007199254740993, 0.5]),
        (",", ["1" + "0" * 400, "-3"], [10**400, -3]),
        (";", ["1,234", "0,5"], [1.234, 0.5]),
        (";", ["1.234", "0,5"], [1234, 0.5]),
        (";", ["1.234", "0.5"], [1.234, 0.5]),
        (";", ["1 234,5", "\u22121,5E+2"], [1234.5, -150]),
        ("\t", ["7%", "+.5"], [0.07, 0.5]),
    ],
)
def test_spellings_of_weights(desk, separator, cells, weights):
    rows = [["a", "b", "weight"], ["p", "q", cells[0]], ["r", "s", cells[1]]]
    desk.write("t.csv", "\n".join(map(separator.join, rows)))
    assert pm.read_pool("t.csv").weight.tolist() == weights


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: the file is empty. Begin it with a,b,probability,weight"),
        ("a,b,probability\n", "line 1: there are no pairs"),
        ("a,probability\nx,0.5\n", "line 1: there is no column b among"),
        ("x,y,0.5\n", "line 1: there is no column a or b"),
        ("a,b\nx,y\n", "line 1: there is no probability column"),
        (
            "a,b,probability\nx,y,0.5\n\ny,z,1.7\n",
            "line 4: the probability '1.7' is not from 0 to 1",
        ),
        ("a,b,probability\nx,y,45\n", "Write 45 in 100 as 0.45 or 45%"),
        ("a,b,probability\nx,y,abc\n", "line 2: the probability 'abc' is not a number. Write"),
        ("a,b,probability\nx,y,nan\n", "line 2: the probability 'nan' is not a number"),
        ("a,b,probability\nx,y,1\ny,z,\n", "line 3: the probability is empty"),
        ("a,b,probability\nx,y,0,5\n", "line 2: the row has 4 cells"),
        ("a,b,probability\nx,,0.5\n", "line 2: 'b' is empty"),
        ('a,b,p,note\nx,y,1,"one\ntwo"\ny,z,2,\n', "line 4: the probability '2'"),
        ('a,b,probability\nx,y,1\n"y,z,1\nz,w,1\n', "line 3: a quote is not closed"),
        ('a,b,probability\n"x,y,1\nz",w,1\n', "line 2: the id 'x,y,1\\nz' runs over"),
        ("a,b,p,weight\nx,y,1,1e999\n", "line 2: the weight '1e999' is too large"),
        ("a,b,p,weight\nx,y,1,1_0\n", "line 2: the weight '1_0' is not a number"),
        ("a;b;p;weight\nx;y;1;1.234\n", "line 2: the weight '1.234' can be read two ways"),
        ("a,b,p,weight\nx,y,1," + "1" * 4100, "limit of 4,000 digits"),
        ("a,b,chance,p\nx,y,1,1\n", "'chance' and 'p' could each be the column probability"),
        ("a,b,p\n" + "x" * 2**21 + ",y,1\n", "line 2: a cell is past the limit of 1 MiB"),
        ("donor,recipient\nD,R\n", "no column donor_of"),
        ("a,b,wieght\nx,y,3\n", "'wieght' is not used"),
        ("a,b\nAnn,x\nann,y\n", "'Ann' and 'ann' differ only in case"),
        ("a,b,p,weight\nx,y,1,\ny,z,1,0.5\n", "line 2: the weight is empty. Fill it in"),
        ("PK\x03\x04", "not a workbook, or it is damaged"),
        ("%PDF-", "this is a PDF"),
    ],
    ids=lambda value: value[:40],
)
def test_a_bad_pairs_table_gets_the_file_the_line_and_the_way_out(desk, text, cause):
    desk.write("pairs.csv", text)
    message = desk.refused("plan pairs.csv --budget 1 --out w.csv")
    assert message.startswith("Error: pairs.csv")
    assert cause in message


@pytest.mark.parametrize(
    ("flag", "text", "cause"),
    [
        ("participants", "id,presence\nx,2\n", "line 2: the presence '2' is not from 0 to 1"),
        ("participants", "id,budget\nx,1.5\n", "line 2: the budget '1.5' is not a whole number"),
        ("participants", "id,capacity\nx,-1\n", "line 2: the capacity '-1' is not a whole"),
        ("participants", "id\nx\ny\nx\n", "lines 2 and 4: 'x' is listed more than once"),
        ("participants", "who\nq\n", "line 1: there is no column id"),
        ("results", "a,b,result\nx,z,passed\n", "line 2: the pair 'x' with 'z' is not in the pool"),
        ("results", "a,b,result\nx,y,pass\ny,x,fail\n", "lines 2 and 3: one pair has both"),
        ("results", "a,b,result\nx,y,negative\n", "a positive crossmatch means incompatible"),
        ("results", "a,b,result\nx,y,maybe\n", "line 2: 'maybe' is not a result"),
        ("results", "a,b\nx,y\n", "line 1: there is no column result"),
    ],
)
def test_so_do_the_other_tables(desk, flag, text, cause):
    desk.write("pairs.csv", "a,b,probability\nx,y,0.5\ny,z,0.5\n")
    desk.write("other.csv", text)
    message = desk.refused(f"plan pairs.csv --{flag} other.csv --budget 1 --out w.csv")
    assert message.startswith("Error: other.csv, line")
    assert cause in message


def test_mixed_encodings_are_refused(desk):
    Path("t.csv").write_bytes("a,b\né,x\n".encode() + "é,y\n".encode("cp1252"))
    assert "t.csv, line 3: this is not text in utf-8" in desk.refused("match t.csv")
    assert "t.csv, line 2: this line is in UTF-8" in desk.refused("match t.csv --encoding cp1252")


def test_an_accent_is_the_same_however_it_is_composed(desk):
    desk.write("t.csv", "a,b\nZo\u00eb,x\n")
    desk.write("p.csv", "id,presence\nZoe\u0308,0\nx,1\n")
    assert pm.read_pool("t.csv", participants="p.csv").presence.tolist() == [0, 1]


def test_a_missing_file_is_named(desk):
    assert "none.csv: cannot read it" in desk.refused("match none.csv")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("a,b,weight\nx,y,\n", "line 2: the weight is empty"),
        ("x,y,3\na,b,note\nx,z,\n", "line 2 is the header"),
    ],
)
def test_likely_slips_get_a_warning(desk, text, warning):
    with pytest.warns(pm.ProbematchWarning, match=warning):
        pm.match(pm.read_pool(desk.write("t.csv", text)))


def test_own_headers_and_a_default_probability(desk):
    desk.write("t.csv", "Child,Guide,Fit,Odds\nc1,g1,4,\nc2,g1,5,0.9\n")
    columns = {"a": "guide", "b": "Child", "weight": "Fit", "probability": "Odds"}
    pool = pm.read_pool("t.csv", columns=columns, probability=0.3)
    assert pool.pairs == [("g1", "c1"), ("g1", "c2")]
    assert (pool.weight.tolist(), pool.probability.tolist()) == ([4, 5], [0.3, 0.9])
    with pytest.raises(pm.InputError, match="columns= names 'Fitt'"):
        pm.read_pool("t.csv", columns={**columns, "weight": "Fitt"})


def test_two_sides_keep_participants_and_results_apart(desk):
    desk.write("t.csv", "Mentor,Mentee,p\n1,2,0.5\n2,1,0.5\n1,1,0.5\n")
    desk.write("p.csv", "id,side,presence\n1,mentor,0.1\n1,b,0.2\n2,a,0.3\n2,B,0.4\n")
    desk.write("w.csv", "Mentee,Mentor,result\n1,2,passed\n")
    pool = pm.read_pool("t.csv", participants="p.csv", results="w.csv", sides="two")
    ends = zip(pool.presence[pool.a], pool.presence[pool.b], pool.probability, strict=True)
    assert dict(zip(pool.pairs, ends, strict=True)) == {
        ("1", "1"): (0.1, 0.2, 0.5),
        ("1", "2"): (0.1, 0.4, 0.5),
        ("2", "1"): (0.3, 0.2, 1),
    }


@pytest.mark.slow
def test_the_order_of_rows_changes_nothing(desk):
    header, *rows = (Path(__file__).parents[2] / "examples/pairs.csv").read_text().splitlines()
    outputs = set()
    for seed in range(2):
        random.Random(seed).shuffle(rows)
        desk.write("t.csv", "\n".join([header, *rows]))
        planned = desk.run("plan t.csv --budget 2 --scenarios 99 --out w.csv").out
        outputs.add((planned, Path("w.csv").read_text(), desk.run("match t.csv").out))
    assert len(outputs) == 1


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::probematch.ProbematchWarning")
@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    header=st.sampled_from([b"", b"a,b,p,weight\n", b"a;b;weight;round;result\r\n", b"\xff\xfe"]),
    cells=st.lists(st.text("0159.,e-%' x\"\n", max_size=5) | st.text(max_size=2), max_size=12),
    tail=st.binary(max_size=2),
)
def test_any_bytes_give_a_pool_or_an_input_error(desk, header, cells, tail):
    separator = ";" if b";" in header else ","
    rows = [separator.join(["x", f"y{i}", *cells[i : i + 2]]) for i in range(0, len(cells), 2)]
    Path("t.csv").write_bytes(header + "\n".join(rows).encode() + tail)
    try:
        outcome = pm.read_pool("t.csv", results="t.csv" if b"result" in header else None)
    except pm.InputError as error:
        outcome = error
    assert isinstance(outcome, pm.Pool) or str(outcome).startswith("t.csv")


def test_plain_quoted_and_short_rows_mix_across_batches(desk):
    rng, expected, lines = random.Random(0), {}, ["a,b,weight,note"]
    for row in range(2600):
        expected[f"x{row}", f"y{row % 7}"] = weight = rng.randint(1, 9)
        note = rng.choice([",", ',"one,\ntwo\n"', ""]) if 490 < row < 1010 else ", so "
        lines.append(f"x{row}, y{row % 7},{weight}{note}")
    pool = pm.read_pool(desk.write("t.csv", "\r\n".join(lines)))
    assert dict(zip(pool.pairs, pool.weight.tolist(), strict=True)) == expected


def test_a_graph_from_a_file_has_the_best_copy_for_each_objective(desk):
    with pytest.warns(pm.ProbematchWarning, match="repeated"):
        graph = pm.read_graph(desk.write("t.csv", "a,b,weight\nx,y,5\nx,y,2\n"))
    cheapest = pm.match(graph, objective="min_weight_perfect")
    cheapest.verify()
    assert (pm.match(graph).weight, cheapest.weight) == (5, 2)


def test_an_out_with_the_name_of_a_compressed_file_is_refused(desk):
    desk.write("t.csv", "a,b\nx,y\n")
    assert "type of file cannot be written" in desk.refused("match t.csv --out m.csv.gz")
