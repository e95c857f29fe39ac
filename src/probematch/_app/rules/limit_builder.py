"""The form in which a limit is put together. Its sentence becomes the limit's name."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from werkzeug.datastructures import MultiDict

from probematch._app.document import Document
from probematch._app.rules.answers import Answer, quoted_name
from probematch._app.rules.builder import MOST_VALUES
from probematch._app.rules.criteria import as_list
from probematch._app.workspace import Workspace
from probematch._io.tables.table import quoted
from probematch._model.errors import InputError

EVERYTHING, A_NUMBER, TYPED = "all", "number", "typed"
BOUNDS = {"minimum": "at least", "maximum": "at most"}


@dataclass(frozen=True)
class LimitForm:
    """What was chosen so far. A choice that an earlier one rules out counts as not made."""

    workspace: Workspace
    answers: Mapping[str, Answer]
    given: "MultiDict[str, str]"

    @cached_property
    def groupings(self) -> dict[str, str]:
        """What the pairs may be counted by: the phrase for each expression."""
        workspace, found = self.workspace, {}
        for end in workspace.own_sides:
            found[f"{quoted_name(workspace.sides[end])}.id"] = f"each {workspace.noun(end).one}"
        for answer in self._plain_answers:
            if answer.end in (*workspace.own_sides, None):
                found[answer.reference] = f"each answer to {answer.label}"
        return found

    @cached_property
    def further_groupings(self) -> dict[str, str]:
        others = {x.reference: f"each answer to {x.label}" for x in self._plain_answers}
        return {x: y for x, y in (self.groupings | others).items() if x != self.per}

    @property
    def per(self) -> str:
        return self._chosen("per", {EVERYTHING: "", **self.groupings})

    @property
    def and_per(self) -> str:
        return self._chosen("and_per", self.further_groupings) if self.per != EVERYTHING else ""

    @property
    def conditions(self) -> dict[str, str]:
        """The columns by which only some pairs may be counted."""
        few = (x for x in self.answers.values() if len(x.values) <= MOST_VALUES and not x.is_a_name)
        return {x.reference: f"those where {x.label} is" for x in few} | {
            TYPED: "those where an expression holds"
        }

    @property
    def where(self) -> str:
        return self._chosen("where", self.conditions)

    @cached_property
    def values(self) -> dict[str, bool]:
        """The values to tick, each with whether it is ticked."""
        if (answer := self.answers.get(self.where)) is None:
            return {}
        words = sorted(map(answer.spelt, answer.values), key=str.casefold)
        return {word: word in self.given.getlist("counted") for word in words}

    @cached_property
    def bounds(self) -> dict[str, str]:
        """What a bound may be: a number, or a column of numbers of those whom it is about."""
        owners = {x.removesuffix("id") for x in (self.per, self.and_per) if x.endswith(".id")}
        own = (x for x in self.answers.values() if x.reference.startswith(tuple(owners)))
        return {A_NUMBER: "a number"} | {x.reference: x.label for x in own if x.is_a_number}

    def bound(self, name: str) -> str:
        return self._chosen(name, self.bounds)

    @property
    def or_none(self) -> bool:
        return "or_none" in self.given and bool(self.bound("minimum"))

    @property
    def is_complete(self) -> bool:
        bounds = [name for name in BOUNDS if self.bound(name)]
        numbers = (self._typed(f"{x}_number") for x in bounds if self.bound(x) == A_NUMBER)
        is_told = self._typed("expression") if self.where == TYPED else any(self.values.values())
        return bool(self.per and bounds and all(numbers) and (is_told or not self.where))

    def write(self, document: Document) -> None:
        if not self.is_complete:
            raise InputError("the sentence is not finished yet")
        per = [x for x in (self.per, self.and_per) if x not in ("", EVERYTHING)]
        keys: dict[str, Any] = {"name": self.sentence, "per": per, "where": self._condition}
        keys |= {name: self._bound(name) for name in BOUNDS} | {"or_none": self.or_none or None}
        stated = {key: value for key, value in keys.items() if value not in (None, [])}
        document.add_table("limit", stated, None)

    @property
    def sentence(self) -> str:
        groups = self.groupings | self.further_groupings
        scope = " and ".join(groups[x] for x in (self.per, self.and_per) if x in groups)
        bounds = " and ".join(
            f"{word} {self.answers[bound].label if isinstance(bound, str) else bound}"
            for name, word in BOUNDS.items()
            if (bound := self._bound(name)) is not None
        )
        counted = self.workspace.words.matches
        if answer := self.answers.get(self.where):
            ticked = " or ".join(f"“{word}”" for word, is_on in self.values.items() if is_on)
            counted += f" where {answer.label} is {ticked}"
        elif self.where:
            counted += f" where {self._condition}"
        lead = f"For {scope}" if scope else "In all"
        return f"{lead}, the {counted} number {bounds}{', or none' if self.or_none else ''}"

    @property
    def _condition(self) -> str | None:
        if (answer := self.answers.get(self.where)) is None:
            return self._typed("expression") if self.where else None
        ticked = [value for value in answer.values if self.values[answer.spelt(value)]]
        return f"shared({answer.reference}, {as_list(ticked)}) >= 1"

    def _bound(self, name: str) -> Any:
        if (chosen := self.bound(name)) != A_NUMBER:
            return chosen or None
        if not ((text := self._typed(f"{name}_number")).isascii() and text.isdecimal()):
            raise InputError(f"{quoted(text)} is not a whole number")
        return int(text[:12])

    @property
    def _plain_answers(self) -> list[Answer]:
        return [x for x in self.answers.values() if not (x.attribute.is_list or x.is_a_name)]

    def _chosen(self, name: str, offered: Mapping[str, str]) -> str:
        return given if (given := self.given.get(name, "")) in offered else ""

    def _typed(self, name: str) -> str:
        return self.given.get(name, "").strip()
