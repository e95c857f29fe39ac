"""A step of the job as a command on the programme file, which the worker runs and a page shows."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from probematch._app.controls import REQUESTS
from probematch._app.document import PROGRAMME, Document
from probematch._app.workspace import Workspace
from probematch._commands.command_lines import command_line
from probematch._commands.request import CommandRequest
from probematch._model.vocabulary import Vocabulary

# A programme file from elsewhere must make the app neither reach a cluster nor write more files.
_NOT_OBEYED = ("scheduler", "out", "report")


@dataclass(frozen=True)
class Pin:
    """A rule for one pair: must or never."""

    rule: str
    a: str
    b: str


@dataclass(frozen=True, kw_only=True)
class Command:
    """A request that is not checked yet, so that a page can show it beside a wrong field.

    Attributes:
        arguments: The texts that the command takes by position, by their names.
        flags: The options that it adds to those of the programme file, by their names.
        question: All else that its answer depends on, but for the contents of its files.
        trial: A rule to try, which is in no file.
        afterwards: An edit of the programme file that follows a success, such as naming an output.
    """

    verb: str
    arguments: Mapping[str, Sequence[str]]
    flags: Mapping[str, Sequence[str]] = field(default_factory=dict)
    question: Hashable = ()
    read: Sequence[str] = ()
    written: Sequence[str] = ()
    words: Vocabulary
    trial: Pin | None = None
    afterwards: Callable[[Document], None] | None = None

    @classmethod
    def on(
        cls,
        workspace: Workspace,
        verb: str,
        outputs: Mapping[str, str] = {},
        flags: Mapping[str, Sequence[str]] = {},
    ) -> Self:
        """The verb on the programme file. `outputs` has the names to write to, by their options."""
        programme, written = workspace.programme, list(outputs.values())
        # A plan stays valid when the programme comes to name the worksheet that it wrote.
        results = [block for block in programme.results if block.files[-1] not in written]
        stated = programme.model_copy(update={"results": results})
        read = [*workspace.inputs, *workspace.files_in_options(verb)]
        return cls(
            verb=verb,
            arguments={"file": [PROGRAMME]},
            flags={**flags, **{option: [name] for option, name in outputs.items()}},
            question=(repr(stated), repr(workspace.stated.options_for(verb))),
            read=[name for name in read if name not in written],
            written=written,
            words=workspace.words,
        )

    @property
    def name(self) -> str:
        """What kind of job it is. The app remembers the last job of each name."""
        if self.trial is not None:
            return "trial"
        return self.written[0] if self.verb == "notify" else self.verb

    def asks_the_same(self, other: "Command") -> bool:
        own, others = ((x.arguments, x.flags, x.question, x.trial) for x in (self, other))
        return own == others

    def request(self, more: Mapping[str, Sequence[str]] = {}) -> CommandRequest:
        model, texts = REQUESTS[self.verb], {**self.arguments, **self.flags, **more}
        stated = {x: y for x, y in model.stated_options(texts).items() if x not in _NOT_OBEYED}
        return model.from_texts(texts, stated)

    def __str__(self) -> str:
        first, *rest = (text for texts in self.arguments.values() for text in texts)
        return command_line(self.verb, first, self.flags, *rest)
