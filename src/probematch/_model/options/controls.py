"""How the app offers an option."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

# What a pool must have for a control or a choice to be offered.
Trait = Literal["any", "pairs", "ranks", "ranks of both sides", "costs", "exchange", "slots"]


@dataclass(frozen=True)
class Choice:
    """One entry of a drop-down."""

    value: str
    label: str
    needs: Trait = "any"


def choices(labels: Mapping[str, str], needs: Trait = "any") -> list[Choice]:
    return [Choice(value, label, needs) for value, label in labels.items()]


@dataclass(frozen=True)
class Control:
    """A form control of the app, which sets one option in the programme file.

    In its texts, `{test}`, `{tests}`, `{match}` and `{matches}` stand for the programme's words.

    Attributes:
        verbs: The commands in whose tables the option is stated, with spaces between.
        label: What it is called, on the page and in messages.
        hint: The line below it.
        kind: What it takes: text, one of the choices, a slot, or any of the participants' columns.
        choices: Those of a drop-down. For text, they are suggestions.
        empty: What leaving it empty means.
    """

    verbs: str
    label: str
    hint: str = ""
    _: KW_ONLY
    kind: Literal["text", "choice", "slot", "columns"] = "text"
    choices: Sequence[Choice] = ()
    empty: str = ""
    needs: Trait = "any"
