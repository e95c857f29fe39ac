"""Answers that a rule compares, among which "Cats" or "cat and dog" would silently miss "Cat"."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from probematch._app.rules.criteria import compared_columns
from probematch._app.workspace import Workspace
from probematch._io.reader.spelling import near_miss
from probematch._io.words import word_key
from probematch._model.expressions.columns import items

_JOINERS = re.compile(r"[,;+&/|]|\band\b", re.IGNORECASE)
_MOST_ANSWERS = 200  # beyond so many, they are prose or names


@dataclass(frozen=True)
class ComparedAnswers:
    """The answers in one column and in those that rules compare it with, the commonest first."""

    answers: tuple[str, ...]

    def has(self, word: str) -> bool:
        return word_key(word) in map(word_key, self.answers)

    def meant_by(self, word: str, *, by_a_slip: bool = False) -> list[str]:
        """The other answers that a word seems to stand for: a commoner spelling, or several."""

        def spelling(part: str) -> str | None:
            stem = word_key(part).removesuffix("s")
            for answer in self.answers:
                is_plural = word_key(answer).removesuffix("s") == stem
                if is_plural or (by_a_slip and _is_a_slip(part, answer)):
                    return answer
            return None

        parts = [spelling(part.strip()) for part in _JOINERS.split(word) if part.strip()]
        if parts[1:] and all(parts):
            return list(filter(None, parts))
        usual = spelling(word)
        return [] if usual is None or word_key(usual) == word_key(word) else [usual]


def compared_answers(workspace: Workspace, side: int | None) -> Mapping[str, ComparedAnswers]:
    """For each of a side's columns of text that some rule compares, by its name."""
    if (pool := workspace.reading.tables) is None:
        return {}
    counts: dict[str, Counter[str]] = {}
    for both in compared_columns(workspace.programme):
        ends = [(workspace.sides.index(x), name) for x, name in both if x in workspace.sides]
        columns = (pool.people.attributes[end].get(name) for end, name in ends)
        words = [str(x) for each in columns if each and each.kind == "text" for _, x in items(each)]
        for name in (name for end, name in ends if side in (end, None)):
            counts.setdefault(name, Counter()).update(words)
    return {
        name: ComparedAnswers(tuple(sorted(count, key=lambda x: (-count[x], len(x), x))))
        for name, count in counts.items()
        if 0 < len(count) <= _MOST_ANSWERS
    }


def _is_a_slip(word: str, answer: str) -> bool:
    """Labels such as "Team A" and "Team B" differ in a whole word, which no slip does."""
    differing = set(word_key(word).split()) ^ set(word_key(answer).split())
    return min(map(len, differing), default=0) > 3 and near_miss([word], [answer]) is not None
