"""The view of the notices that `notify` has worded."""

import os
from typing import Any

import numpy as np

from probematch._api.notify import COLUMNS, Notices, table_name
from probematch._model.errors import counted, listing
from probematch._model.pool import Status
from probematch._views.blocks import Columns, Page, Section, Text, attribute_columns, sentences
from probematch._views.formatting import printable
from probematch._views.view import View


class NoticesView(View[Notices]):
    """The view of everyone's notices. A row of its table is a participant."""

    def fields(self) -> dict[str, Any]:
        return {key: getattr(self.result, key) for key in ("about", "rows", "one_sided")}

    def table(self, rows: slice) -> Columns:
        return attribute_columns(self.result.rows[rows], *COLUMNS)

    def summary(self) -> list[Text]:
        return [
            sentences(self._answer(), self._files()),
            self._without_address(),
            self._one_sided(),
            self._too_early(),
        ]

    def page(self) -> Page:
        unreachable = Section("Without an address", [self._without_address()])
        one_sided = Section("Announced to one person only", [self._one_sided()])
        too_early = Section("Results are still to come", [self._too_early()])
        return Page("Notices", self._answer(), sections=[one_sided, too_early, unreachable])

    def _answer(self) -> str:
        rows, words = self.result.rows, self.pool.vocabulary
        news = words.tests if self.result.about == "tests" else words.matches
        served = sum(row.count > 0 for row in rows)
        lead = f"There {'is' if len(rows) == 1 else 'are'} {counted(len(rows), 'notice')}"
        if served == len(rows):
            return f"{lead}, telling everyone of their {news}."
        return (
            f"{lead}: {served:,} for those who have {news}, and {len(rows) - served:,} "
            "for those who have none."
        )

    def _files(self) -> str:
        if self.saved_in is None:
            return ""
        table = os.path.join(self.saved_in, table_name(self.call.options["format"]))  # noqa: PTH118
        calendars = len(self.result.calendars)
        beside = f", beside {counted(calendars, 'calendar file')}" if calendars else ""
        return f"They are in {printable(table)}{beside}. Nothing was sent."

    def _one_sided(self) -> str:
        """It names them all, since each may leave someone waiting in an empty room."""
        if not (pairs := self.result.one_sided):
            return ""
        words = self.pool.vocabulary
        each = (f"{printable(told)} still expects {printable(other)}" for told, other in pairs)
        tests = counted(len(pairs), f"{words.test} is", f"{words.tests} are")
        return (
            f"Check before you send. {tests} announced to one person only, because the other has "
            "already given a verdict: "
            f"{'; '.join(each)}. To cancel one that will not take place, delete its row from the "
            "worksheet and run this again."
        )

    def _too_early(self) -> str:
        """Those who are told that they have no match, although a test of theirs may yet pass."""
        pool = self.pool
        waits = pool.load((pool.status == Status.PENDING) & ~pool.called_off) > 0
        waiting = {pool.ids[who] for who in np.flatnonzero(waits).tolist()}
        names = [printable(x.name) for x in self.result.rows if not x.count and x.id in waiting]
        if self.result.about != "matches" or not names:
            return ""
        return (
            f"Check before you send. These are told that they have no {pool.vocabulary.match}, but "
            f"a result of theirs is still to come: {listing(names, most=len(names))}."
        )

    def _without_address(self) -> str:
        names = [printable(row.id) for row in self.result.rows if not row.email]
        if len(names) == len(self.result.rows):
            return "Nobody has an address. To add them, give the participants a column email."
        return f"There is no address for {listing(names, most=20)}." if names else ""
