"""The words of a column that need a value, or may be given one, with a guess for each."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from probematch._app.tables.cells import columns_of
from probematch._app.tables.compared_answers import ComparedAnswers
from probematch._app.tables.directory import Directory
from probematch._app.tables.exchange_sheets import ids_of_no_recipient
from probematch._app.tables.guesses import choice_for, is_no_answer, is_understood, number_for
from probematch._app.tables.mapping import TableMapping, Use
from probematch._app.tables.meanings import CONTENTS
from probematch._app.tables.name_questions import (
    LEFT_OUT,
    NEW,
    NOT_YET,
    about_a_latecomer,
    about_a_name,
    about_an_id,
    about_slips,
)
from probematch._app.tables.question import Question, answered
from probematch._io.description import NEVER
from probematch._io.proposer.profile import ColumnProfile, TableProfile
from probematch._io.reader.availability import ANSWERS
from probematch._io.reader.cells import items_of, translated
from probematch._io.tables.numbers import is_number
from probematch._io.words import word_key
from probematch._model.options.domains import as_list
from probematch._model.slot_labels import EVERY, names_a_time, split_lists

_MOST_TO_RENAME = 40  # beyond so many different answers, a column holds prose or names
_ITEM_IN_A_HEADER = re.compile(r".*\[(.+)\]\s*", re.DOTALL)


@dataclass(frozen=True)
class Questioner:
    """The source of one table's questions.

    Attributes:
        others: Whom the programme's other tables list.
        everyone: The same, with those whom this table lists.
        compared: The answers that rules compare, by the names of this table's uses.
    """

    mapping: TableMapping
    profile: TableProfile
    others: Directory
    everyone: Directory
    compared: Mapping[str, ComparedAnswers]

    def about(self, use: Use) -> list[Question]:
        """The questions about one use, with the answers that it has."""
        columns = columns_of(use, self.mapping, self.profile)
        found = [*self._about_headers(use, columns), *self._about_cells(use, columns)]
        answers = [
            {word_key(x): y for x, y in own.items()} for own in (use.reading.values, use.headings)
        ]
        stated = ((x, answers[x.is_heading].get(word_key(x.word), x.answer)) for x in found)
        return [replace(x, answer=answer) if x.admits(answer) else x for x, answer in stated]

    def with_guesses(self, use: Use) -> Use:
        guessed = (x for x in self.about(use) if x.guess is not None)
        stated = {word_key(word) for word in (*use.reading.values, *use.headings)}
        return answered(use, [(x, x.guess) for x in guessed if word_key(x.word) not in stated])

    @property
    def is_settled(self) -> bool:
        return not any(x.is_open for use in self.mapping.uses for x in self.about(use))

    def _about_headers(self, use: Use, columns: Sequence[ColumnProfile]) -> Iterator[Question]:
        if not use.meaning.is_matrix or self.profile.line is None:
            return
        names = self.everyone.named_by("other", self.mapping.side)
        for column in columns:
            item = _ITEM_IN_A_HEADER.fullmatch(column.header)
            label = item[1].strip() if item else column.header
            question = about_a_name(label, names, NEW)
            if question is None and item:
                question = Question(word=label, typed="text", guess=label, is_needed=False)
            if question is not None:
                yield replace(question, word=column.header, is_heading=True)

    def _about_cells(self, use: Use, columns: Sequence[ColumnProfile]) -> Iterator[Question]:
        kind = use.meaning.cells
        if kind in ("name", "time") or (
            kind == "number" and not any(x.words or x.has_gaps for x in columns)
        ):
            return
        words = words_in(use, columns)
        if kind == "ids":
            found = self._about_ids(use, list(words))
        elif kind == "slots":
            found = _about_slots(list(filter(None, words)), is_grid=len(columns) > 1)
        elif kind in ("text", "list"):
            found = _about_answers(use, list(filter(None, words)), self.compared.get(use.name))
        else:
            found = _about_values(use, columns[0].header, list(words))
        yield from (replace(question, count=words[question.word]) for question in found)

    def _about_ids(self, use: Use, words: Sequence[str]) -> Iterator[Question]:
        mapping, meaning = self.mapping, use.meaning
        assert meaning.names is not None
        if mapping.contents == "past" or (use.key == "id" and mapping.contents == "groups"):
            return
        if use.key == "id":
            names = self.others.named_by("own", mapping.side)
            blank = ids_of_no_recipient(mapping, self.profile)
            slips = about_slips(x for x in words if x not in names)
            found = (
                about_an_id(x, names, is_nobody=blank.get(word_key(x))) or slips.get(x)
                for x in words
            )
            # The reader leaves out rows by one column, and refuses a joined id that is empty.
            yield from (
                x for x in found if x and not (use.sources[1:] and "" in x.choices.values())
            )
            return
        names, stranger = self.everyone.named_by(meaning.names, mapping.side), None
        if meaning.introduces and CONTENTS[mapping.contents].lists_candidates:
            stranger = NEW
        elif use.key in ("vetoes", "named") or mapping.contents in (NEVER, "history"):
            stranger = NOT_YET
        else:
            names = replace(names, is_complete=bool(names.aliases))  # the reader needs them known
        nobody = "Nobody" if use.key == "donor_of" else LEFT_OUT  # as for a non-directed donor
        left_out = {word_key(word) for word, value in use.reading.values.items() if value == ""}
        for word in filter(None, words):
            question = about_a_latecomer(word, names) if word_key(word) in left_out else None
            if question is None and not (use.key == "named" and names.has_alias(word)):
                question = about_a_name(word, names, stranger, nobody)
            if question is not None:  # a history names people who have left
                yield replace(question, is_needed=mapping.contents != "history")


def words_in(use: Use, columns: Sequence[ColumnProfile]) -> Counter[str]:
    """How often each word or item occurs, in its first spelling. The empty cell is the word ""."""
    reading = use.reading
    split = reading.model_copy(
        update={"values": {}, "options": [*reading.options, *reading.values]}
    )
    if use.key == "id":
        cells = Counter(" ".join(x).strip() for x in zip(*(x.cells for x in columns), strict=True))
    else:
        cells = Counter(cell for column in columns for cell in translated(column.cells, split))
    lists = split_lists(cells) if use.key == "slots" and not reading.separator else {}
    spelling: dict[str, str] = {}
    words: Counter[str] = Counter()
    for cell, count in cells.items():
        for item in lists.get(cell) or items_of(cell) or ("",):
            words[spelling.setdefault(word_key(item), str(item).strip())] += count
    return words


def _about_values(use: Use, header: str, words: Sequence[str]) -> Iterator[Question]:
    """For a column of numbers, or of a few fixed answers."""
    answers, is_a_choice = use.meaning.answers, use.meaning.cells == "choice"
    for word in words:
        usual = choice_for(use.key, header, word) if is_a_choice else None
        if use.key == "only":
            is_begun = any(use.reading.values.values())
            yield Question(word=word, choices=answers, answer=False if is_begun else None)
        elif is_a_choice:
            own = usual if is_understood(use.key, word) else None
            guess = None if own is not None else usual
            yield Question(
                word=word, choices=answers, answer=own, guess=guess, is_needed=own is None
            )
        elif not word and use.key in ("weight", "cost", "rank", "rating", "capacity"):
            question = Question(word=word, choices=answers, typed="number")
            own = "" if use.key == "rating" else None
            yield replace(question, answer=own, is_needed=use.key != "capacity")
        elif word and not is_number(word) and not is_understood(use.key, word):
            yield Question(word=word, choices=answers, typed="number", guess=number_for(use, word))


def _about_answers(
    use: Use, words: Sequence[str], compared: ComparedAnswers | None
) -> Iterator[Question]:
    """Answers may be renamed, so that two spellings, or two forms' words, count as one."""
    mark = as_list(use.reading.separator or ";")[0]
    for word in sorted(words, key=str.casefold):
        question = Question(word=word, choices={"no answer": ""}, typed="text", is_needed=False)
        if is_no_answer(word):
            yield replace(question, guess="")
        elif compared and (meant := compared.meant_by(word, by_a_slip=True)):
            same = f"{mark} ".join(meant)
            choices = {f"The same as “{same}”": same, "Another answer": word}
            is_sure = compared.meant_by(word) == meant  # Austria is no slip for Australia
            yield Question(word=word, choices=choices, guess=same if is_sure else None)
        elif len(words) <= _MOST_TO_RENAME:
            yield question


def _about_slots(words: Sequence[str], *, is_grid: bool) -> Iterator[Question]:
    has_times = any(map(names_a_time, words))
    is_ticked = is_grid and not has_times
    for word in words:
        if names_a_time(word) or (is_grid and word_key(word) in (*ANSWERS, "x")):
            continue
        choices = (
            {"Free": "yes", "Not free": "no"} if is_ticked else {"Any time": EVERY, "Never": ""}
        )
        yield Question(
            word=word,
            choices={**choices, "A slot of that name": word},
            guess=None if is_ticked else choice_for("slots", "", word),
            is_needed=has_times or is_ticked,
        )
