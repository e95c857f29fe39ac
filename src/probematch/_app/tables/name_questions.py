"""The questions about names: who is meant by one that no table lists just so."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from probematch._app.tables.directory import Names
from probematch._app.tables.guesses import is_no_answer, names_nobody
from probematch._app.tables.question import Question
from probematch._io.description import Scalar

LEFT_OUT, NEW, NOT_YET = "Leave it out", "Someone or something new", "Someone who may yet join"
_ROW_LEFT_OUT: dict[str, Scalar] = {"Leave this row out": ""}
_LONG_WORD = 5  # letters


def about_a_name(
    word: str, names: Names, stranger: str | None, nobody: str = LEFT_OUT
) -> Question | None:
    """None for a known id, and for one that nothing puts in doubt.

    `stranger` is the label of the choice to keep an unknown name as it is, if there is that choice,
    and `nobody` that of the choice to drop it.
    """
    if word in names:
        return None
    choices: dict[str, Scalar] = {stranger: word} if stranger else {}
    question = Question(word=word, choices={nobody: "", **choices}, among=names)
    if (meant := names.meant_by(word)) is not None:
        return replace(question, choices=choices, guess=meant, is_routine=True)
    if names_nobody(word):
        return replace(question, guess="", is_routine=True)
    return question if names.is_complete or names.nearly(word) else None


def about_a_latecomer(word: str, names: Names) -> Question | None:
    """A name that was left out as nobody's needs another answer once someone is so called."""
    return Question(word=word, among=names) if names.recognises(word) else None


def about_an_id(word: str, names: Names, *, is_nobody: bool | None) -> Question | None:
    """The id of a row may be nobody's, or another spelling of someone whom another table lists.

    `is_nobody` is None if the rest of the row raises no doubt, and False if it leaves one.
    """
    if is_nobody is not None or not word or is_no_answer(word):
        choices = _ROW_LEFT_OUT | ({NEW: word} if word else {})
        question = Question(word=word, choices=choices, guess="" if is_nobody else None)
        return replace(question, is_needed=bool(is_nobody or word))  # the reader names an empty one
    if not names.is_complete or word in names:
        return None
    meant = names.meant_by(word)
    if meant is None and not names.recognises(word) and names.nearly(word) is None:
        return None
    return Question(
        word=word, choices={NEW: word}, among=names, guess=meant, is_routine=bool(meant)
    )


def about_slips(ids: Iterable[str]) -> dict[str, Question]:
    """By id, the questions about one table's names that are a letter away from an earlier one.

    Only a long word of a longer name counts, since Room A is no slip for Room B. Two words are a
    letter apart if they agree once at most one letter is taken from each.

    >>> list(about_slips(["Ann Rahimi", "Ann Rahmi", "Room A", "Room B", "Bo Rahmi"]))
    ['Ann Rahmi']
    """
    first_with: dict[tuple[str, ...], str] = {}
    questions = {}
    for id_ in ids:
        for form in _shortened(id_.casefold().split()):
            if (earlier := first_with.setdefault(form, id_)) != id_:
                choices: dict[str, Scalar] = {f"The same as “{earlier}”": earlier, NEW: id_}
                questions[id_] = Question(word=id_, choices=choices)
    return questions


def _shortened(words: list[str]) -> Iterator[tuple[str, ...]]:
    """A name of several words, and its forms without one letter of a long word."""
    if len(words) > 1:
        yield tuple(words)
        for i, word in enumerate(words):
            for j in range(len(word) if len(word) >= _LONG_WORD and word.isalpha() else 0):
                yield (*words[:i], word[:j] + word[j + 1 :], *words[i + 1 :])
