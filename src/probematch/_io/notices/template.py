"""A user's wording of the notices, as a Jinja template that sees one person's news at a time."""

from dataclasses import asdict
from typing import Any

from jinja2 import StrictUndefined, Template, TemplateSyntaxError, meta
from jinja2.sandbox import ImmutableSandboxedEnvironment

from probematch._io.notices.contacts import Contact, one_line
from probematch._io.notices.news import Engagement, News
from probematch._io.tables.table import location_in, quoted
from probematch._model.errors import InputError, listing

STANDARD = "Dear {{ name }},\n\n{{ news }}\n"
_SUBJECT = "subject:"
_NAMES = ("id", "name", "email", "side", "columns", "news", "partners", "cancelled")


class NoticeTemplate:
    """A message's template, whose first line may give the subject.

    It is given only plain copies of text, so no attribute leads from those to the pool.
    """

    def __init__(self, name: str, text: str) -> None:
        self._name = name
        self._environment = ImmutableSandboxedEnvironment(
            undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        self._environment.globals.clear()
        first = next(filter(None, text.splitlines()), "")
        self._subject = None
        if first.casefold().startswith(_SUBJECT):
            self._subject = self._compiled(first[len(_SUBJECT) :])
            text = text.replace(first, "", 1)  # which keeps the lines' numbers
        self._body = self._compiled(text)

    def render(self, contact: Contact, news: News) -> tuple[str, str]:
        """The subject and the message."""
        names = asdict(contact) | {
            "news": news.text,
            "partners": list(map(_as_partner, news.that_are("ahead"))),
            "cancelled": list(map(_as_partner, news.that_are("cancelled"))),
        }
        try:
            subject = news.subject if self._subject is None else self._subject.render(names)
            return one_line(subject), self._body.render(names).strip()
        except Exception as error:  # a template's expression may raise anything
            cause = one_line(error).replace("'dict object' has no attribute", "there is no")
            raise InputError(
                f"{self._name}: it fails for {quoted(contact.id)} ({cause[:200]}). Correct it. A "
                "partner has id, name, email, side, columns, slot and when, and `columns` has only "
                "those that outputs copy"
            ) from None

    def _compiled(self, text: str) -> Template:
        try:
            tree = self._environment.parse(text)
            unknown = sorted(meta.find_undeclared_variables(tree) - {*_NAMES})
            template = self._environment.from_string(tree)
        except TemplateSyntaxError as error:
            cause = one_line(error.message).removesuffix(".")
            place = location_in(self._name, [error.lineno])
            raise InputError(place + f": this is not a valid template. {cause}") from None
        except (RecursionError, SyntaxError):
            raise InputError(f"{self._name}: it is nested too deeply. Simplify it") from None
        if unknown:
            raise InputError(
                f"{self._name}: a template has no {listing(list(map(quoted, unknown)))}. Choose "
                f"from {listing(_NAMES, most=len(_NAMES))}"
            )
        return template


def _as_partner(engagement: Engagement) -> dict[str, Any]:
    return asdict(engagement.partner) | {"slot": engagement.slot, "when": engagement.when}
