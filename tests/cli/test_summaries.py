"""A summary gives the answer first, in the programme's own words, and the fine print last."""

PROGRAMME = """
sides = ["candidate", "employer"]
words = { test = "interview", match = "offer" }

[[pairs]]
file = "pairs.csv"
columns = { candidate = 1, employer = 2, probability = { value = 0.5 } }

[[results]]
file = "verdicts.csv"
columns = { by = 1, about = 2, result = 3 }
"""


def test_the_answer_comes_first_and_the_proof_and_the_reading_last(desk):
    desk.write("job.toml", PROGRAMME)
    desk.write("pairs.csv", "who,where\nann,shop\nbo,farm\n")
    desk.write("verdicts.csv", "by,about,ok\nann,shop,yes\nshop,ann,yes\nbo,farm,yes\n")
    answer, fine_print = desk.run("match job.toml").words.split("Fine print")
    assert answer.startswith("1 offer. Of the 2 candidates, 1 is matched.")
    assert "farm has given none on bo" in answer
    assert "given none" not in fine_print
    for words in "the proof was checked", "Read pairs.csv":
        assert words in fine_print
        assert words not in answer


def test_a_list_of_withdrawals_is_not_expected_to_name_everyone(desk):
    desk.write("pairs.csv", "a,b\nann,bo\ncy,di\n")
    desk.write("who.csv", "id,status\nann,withdrawn\n")
    assert desk.run("match pairs.csv --participants who.csv").err == ""
    desk.write("who.csv", "id,status\nann,withdrawn\nbo,active\n")
    assert "no row for 'cy' and 'di'" in desk.run("match pairs.csv --participants who.csv").err
