"""What a word in a cell most likely stands for. Each guess is shown before it counts."""

import re

from probematch._app.tables.mapping import Use
from probematch._app.tables.meanings import BLOOD_GROUP
from probematch._io.bid_words import bid_value
from probematch._io.description import NEVER, UNLISTED, Scalar
from probematch._io.proposer.init.pair_entries import SIGNS
from probematch._io.proposer.places import rank_in
from probematch._io.reader.column_types import as_flag
from probematch._io.reader.people import has_withdrawn
from probematch._io.words import FLAG_WORDS, RESULT_WORDS, UNLIMITED, WITHDRAWN, plain
from probematch._model.pool import Status
from probematch._model.slot_labels import EVERY

_NO_ANSWER = re.compile(r"[-\u2013?.]+|n/a|none|nil|nobody|no ?one|no choice", re.IGNORECASE)
_ANY_TIME = re.compile(r"\b(?:any|all|whenever|flexible|anytime)\b", re.IGNORECASE)
_NO_TIME = re.compile(r"\b(?:none|not|no|never|unavailable)\b", re.IGNORECASE)
_ANYBODY = re.compile(r"(?:no|nope|any(?:one|body)?|no preference)\W*", re.IGNORECASE)
_BLOOD_GROUP = re.compile(r"(AB|[ABO0]) ?(?:rh ?d? ?)?(?:[-+\u2212](?:ve)?|(?:pos|neg)\w*)?", re.I)
_NUMBER_WORDS = """
    zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen twenty
""".split()
_NUMBER = re.compile(
    r"(?P<sign>(?<![\d ])[-\u2212])?(?P<whole>\d+(?:,\d{3}\b)*(?:\.\d+)?)"
    r"(?::(?P<minutes>\d\d))?"
    rf"|\b(?P<word>{'|'.join(_NUMBER_WORDS)})\b",
    re.IGNORECASE,
)
_RESULTS = {Status.PASSED: "yes", Status.FAILED: "no", Status.PENDING: ""}
_MOST = ("capacity", "budget", "at_once")  # of "1 or 2", these take the greater


def is_no_answer(word: str) -> bool:
    return _NO_ANSWER.fullmatch(word) is not None


def names_nobody(word: str) -> bool:
    return is_no_answer(word) or _ANYBODY.fullmatch(word) is not None


def is_understood(key: str, word: str) -> bool:
    """Whether the reader knows this word by itself, in a column of this meaning."""
    return {
        "capacity": UNLIMITED.fullmatch(word) is not None,
        "at_once": UNLIMITED.fullmatch(word) is not None,
        BLOOD_GROUP: word in ("", "O", "A", "B", "AB"),
        "flag": as_flag(word) is not None,
        "status": has_withdrawn(word) is not None,
        "result": word.casefold() in RESULT_WORDS,
        "rule": word.casefold() in ("", NEVER, "must"),
    }.get(key, False)


def numbers_in(word: str) -> list[int | float]:
    """The numbers that some words spell. Hours and minutes count as hours.

    >>> numbers_in("Just one"), numbers_in("3-5 years"), numbers_in("(UTC-03:30) St John's")
    ([1], [3, 5], [-3.5])
    """
    numbers = []
    for found in _NUMBER.finditer(word[:200]):
        if found["word"]:
            number = float(_NUMBER_WORDS.index(found["word"].lower()))
        else:
            number = float(found["whole"].replace(",", "")) + int(found["minutes"] or 0) / 60
        numbers.append(-number if found["sign"] else number)
    return [int(number) if number.is_integer() else number for number in numbers]


def number_for(use: Use, word: str) -> Scalar | None:
    """The value of a word in a column of numbers."""
    nothing = "" if "" in use.meaning.answers.values() else UNLISTED
    if use.key in ("weight", "rating") and (bid := bid_value(word)) is not None:
        return nothing if bid == UNLISTED else bid
    if use.key in ("rank", "ranks") and (rank := rank_in(word)):
        return rank
    if is_no_answer(word):
        return 0 if use.key in _MOST and word.isalpha() else nothing
    if not (numbers := numbers_in(word)):
        return None
    return max(numbers) if use.key in _MOST else numbers[0]


def choice_for(key: str, header: str, word: str) -> Scalar | None:
    """The value of a word in a column of a few fixed answers."""
    first = re.split(r"[\s,.!-]", word.casefold(), maxsplit=1)[0]
    flag = FLAG_WORDS.get(word.casefold(), FLAG_WORDS.get(first))
    if key == "slots":
        return "" if _NO_TIME.search(word) else EVERY if _ANY_TIME.search(word) else None
    if key == BLOOD_GROUP:
        return _blood_group(word)
    if key == "flag":
        return flag if word else ""
    if key == "result":
        status = RESULT_WORDS.get(word.casefold())
        return {True: "yes", False: "no", None: None}[flag] if status is None else _RESULTS[status]
    if key == "rule":
        if is_understood(key, word):
            return word.casefold()
        if word in SIGNS and not re.search("(?i)conflict|coi", header):
            return SIGNS[word]
        return None if flag is None else NEVER if flag else ""
    if key == "status":
        is_gone = has_withdrawn(word)
        if is_gone is None and flag is not None:
            is_gone = flag == bool(WITHDRAWN.search(plain(header)))
        return None if is_gone is None else "withdrawn" if is_gone else "active"
    return None


def _blood_group(word: str) -> str | None:
    """The ABO group alone, since the rhesus factor does not matter for a kidney."""
    if found := _BLOOD_GROUP.fullmatch(word):
        return found[1].upper().replace("0", "O")
    return "" if not word or is_no_answer(word) else None
