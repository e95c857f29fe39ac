"""What a table may hold and what each of its columns may mean, in a coordinator's words.

Labels are templates for `Workspace.phrase`.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from probematch._io.description import NEVER, UNLISTED, Scalar

# Whose ids a column holds: those of its table's own side, of the other, of one end, and so on.
Whom = Literal["own", "other", "a", "b", "anyone", "groups"]


@dataclass(frozen=True)
class Meaning:
    """What a column may mean.

    Attributes:
        cells: What its cells hold. Those of a "choice" hold one of the answers.
        answers: The values that a word may be said to stand for, by their labels.
        names: Whose ids it holds. In a matrix, its header does.
        introduces: Whether someone whom it names may be new to the programme.
        is_shared: Whether several columns may have it together.
        gives_pairs: Whether it makes pairs of a table of people, in a block of their own.
    """

    label: str
    cells: Literal["text", "list", "number", "choice", "time", "ids", "slots", "name"] = "name"
    _: KW_ONLY
    answers: Mapping[str, Scalar] = field(default_factory=dict)
    names: Whom | None = None
    introduces: bool = False
    is_shared: bool = False
    gives_pairs: bool = False

    @property
    def is_matrix(self) -> bool:
        return self.gives_pairs and self.cells == "number"


BLOOD_GROUP = "blood_group"
PAIR = "pair"  # stands for both `id` and `donor_of`, where a donor goes by their pair's number
_EMPTY = {"no answer": ""}
_UNLIMITED = {"no limit": "unlimited", **_EMPTY}
_OF_A_PAIR = {"never match": NEVER, "no such pair": UNLISTED}


def _choices(label: str, *, introduces: bool) -> Meaning:
    return Meaning(
        label, "ids", names="other", introduces=introduces, is_shared=True, gives_pairs=True
    )


def _matrix(label: str) -> Meaning:
    answers = {"never match": NEVER, "no such pair": ""}
    return Meaning(
        label,
        "number",
        answers=answers,
        names="other",
        introduces=True,
        is_shared=True,
        gives_pairs=True,
    )


# The user's own columns, which get names of their own. Any other has its meaning's key as its name.
OWN = {
    "text": Meaning("An answer in words", "text"),
    "list": Meaning("A list of answers", "list", is_shared=True),
    "number": Meaning("A number, or a scale", "number", answers=_EMPTY),
    "named": Meaning("Names of {others}, for a rule", "ids", names="other"),
    "flag": Meaning("Yes or no", "choice", answers={"Yes": True, "No": False, "No answer": ""}),
}
MEANINGS = OWN | {
    "id": Meaning("Who or what the row is", "ids", names="own", introduces=True, is_shared=True),
    "name": Meaning("Name", is_shared=True),
    "email": Meaning("E-mail address"),
    "submitted": Meaning("When it was sent", "time"),
    "only": Meaning("Which rows to use", "choice", answers={"Use": True, "Leave out": False}),
    "status": Meaning(
        "Has withdrawn, or takes part",
        "choice",
        answers={"Takes part": "active", "Has withdrawn": "withdrawn"},
    ),
    "capacity": Meaning("Most {matches} (places)", "number", answers=_UNLIMITED),
    "minimum": Meaning("Fewest {matches}", "number", answers=_EMPTY),
    "within": Meaning("Shares the places of", "ids", names="groups"),
    "sat_out": Meaning("Times left out so far", "number", answers=_EMPTY),
    "donor_of": Meaning("Gives on behalf of", "ids", names="b", introduces=True),
    PAIR: Meaning("Their pair, which names the recipient too"),
    BLOOD_GROUP: Meaning(
        "Blood group", "choice", answers={x: x for x in ("O", "A", "B", "AB")} | {"Not known": ""}
    ),
    "cpra": Meaning("Their cPRA, from 0 to 100"),
    "slots": Meaning("When free to meet", "slots", is_shared=True),
    "budget": Meaning("Most {tests}", "number", answers=_EMPTY),
    "at_once": Meaning("{tests} at the same time", "number", answers=_UNLIMITED),
    "ranking": _choices("Choices of {others}, best first", introduces=True),
    "picks": _choices("Choices of {others}, in no order", introduces=True),
    "vetoes": _choices("{others} never to be matched with", introduces=False),
    "promised": _choices("{others} already promised", introduces=False),
    "rating": _matrix("Score for the {other} in the header"),
    "ranks": _matrix("Rank of the {other} in the header"),
    "a": Meaning("{a}", "ids", names="a", introduces=True),
    "b": Meaning("{b}", "ids", names="b", introduces=True),
    "weight": Meaning("Score or bid: higher is better", "number", answers=_OF_A_PAIR),
    "cost": Meaning("Cost: lower is better", "number", answers=_OF_A_PAIR),
    "rank": Meaning("Rank: 1 is best", "number", answers=_OF_A_PAIR),
    "probability": Meaning("Chance that the {test} goes well", "number", answers=_EMPTY),
    "rule": Meaning(
        "Conflict, or promise",
        "choice",
        answers={"Never match": NEVER, "Must match": "must", "No rule": ""},
    ),
    "by": Meaning("Who gives the verdict", "ids", names="anyone"),
    "about": Meaning("Whom it is about", "ids", names="anyone"),
    "ticked": Meaning("Those to whom they say yes", "ids", names="anyone", is_shared=True),
    "result": Meaning(
        "The outcome", "choice", answers={"Yes, passed": "yes", "No, failed": "no", "Not known": ""}
    ),
    "slot": Meaning("The slot"),
    "event": Meaning("Which year or programme"),
    "note": Meaning("Copy into the worksheet", is_shared=True),
}
# Meanings and contents that only some programmes have, by the `Workspace` property that says which.
ONLY_IF = {
    **dict.fromkeys(("slots", "budget", "at_once", "probability"), "has_tests"),
    **dict.fromkeys(("verdicts", "worksheet", "past"), "has_tests"),
    **dict.fromkeys(("sat_out", "history"), "is_rota"),
    **dict.fromkeys(("donor_of", PAIR, BLOOD_GROUP, "cpra"), "is_exchange"),
}
NOT_IN_AN_EXCHANGE = {
    *("groups", "verdicts"),
    *("capacity", "minimum", "within", "slots", "at_once", "rank", "cost"),
    *(key for key, meaning in MEANINGS.items() if meaning.gives_pairs),
}


@dataclass(frozen=True)
class Contents:
    """What a table may hold.

    Attributes:
        meanings: The keys of those that its columns may have, under headings.
        needs: Of each of these sets of meanings, some column must have one.
        lists_candidates: Whether its pairs may be new. Otherwise they are of known participants.
    """

    label: str
    meanings: Mapping[str, str] = field(default_factory=dict)
    needs: tuple[str, ...] = ()
    lists_candidates: bool = False

    @property
    def keys(self) -> list[str]:
        return [key for keys in self.meanings.values() for key in keys.split()]


_OWN = {"An answer to use in rules": " ".join(OWN)}
_ENDS = {"The pair": "a b only"}
CONTENTS = {
    "people": Contents(
        "{ones}: a row for each",
        {
            "Who it is": "id name email submitted status donor_of pair blood_group cpra only",
            **_OWN,
            "Their choices": "ranking picks rating ranks vetoes promised",
            "How many, and when": "capacity minimum within sat_out slots budget at_once",
        },
        ("id",),
        lists_candidates=True,
    ),
    "groups": Contents(
        "Shared places, such as supervisors' loads", {"The group": "id capacity minimum"}, ("id",)
    ),
    "pairs": Contents(
        "Possible pairs: a row for each, with any score",
        {"The pair": "a b donor_of only", "Its worth": "weight cost rank probability rule", **_OWN},
        ("a", "b"),
        lists_candidates=True,
    ),
    NEVER: Contents("Pairs that are never matched", _ENDS, ("a", "b")),
    "must": Contents("Pairs that must be matched", _ENDS, ("a", "b")),
    "history": Contents("The {matches} of earlier rounds", _ENDS, ("a", "b")),
    "verdicts": Contents(
        "Each person's verdicts on their {tests}",
        {"The verdict": "by about result ticked submitted only"},
        ("by", "about ticked", "result ticked"),
    ),
    "worksheet": Contents(
        "A filled-in worksheet of {tests}",
        {"The row": "a b result slot note only"},
        ("a", "b"),
    ),
    "past": Contents(
        "The {tests} of earlier programmes, to learn from",
        {"The row": "a b result probability event only"},
        ("a", "b", "result"),
    ),
    "keep": Contents("Earlier {matches} to keep"),
    "whole": Contents("A pool in a format of its own"),
}
