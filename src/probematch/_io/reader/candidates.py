"""The candidate pairs: those that are listed or implied, and that meet the conditions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from probematch._io.description import Candidates
from probematch._io.reader.facts import Facts
from probematch._io.reader.rows import FURTHER
from probematch._model.arrays import Ints, Mask, Vertices, pair_keys
from probematch._model.attributes import Attribute, constant, filled, taken
from probematch._model.errors import counted, listing
from probematch._model.expressions.removal import Removal
from probematch._model.expressions.scope import Scope
from probematch._model.participants import Participants


@dataclass(frozen=True)
class CandidatePairs:
    """The pairs of a pool in its canonical order, with their columns and rules.

    Attributes:
        fact: Each one's place among the facts, or -1 if no table has it.
        is_added: Whether it is there only because of a rule or a test.
        computed: The names of the columns that expressions gave.
        notes: Sentences for the summary.
    """

    a: Vertices
    b: Vertices
    fact: Ints
    columns: dict[str, Attribute]
    never: Mask
    must: Mask
    is_listed: Mask
    is_added: Mask
    computed: Sequence[str] = ()
    removals: Sequence[Removal] = ()
    notes: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.a)

    def of_facts(self, marks: Mask) -> Mask:
        """From a mask over the facts to one over the candidates."""
        return np.hstack([marks, False])[self.fact]


def candidates_of(
    facts: Facts,
    is_tested: Mask,
    people: Participants,
    among: tuple[Vertices, Vertices] | None,
    stated: Candidates,
    key: str,
) -> CandidatePairs:
    """`among` has the two sides if every pair is implied. `is_tested` is over the facts.

    A promised pair is a candidate whatever the conditions say. A tested pair that no longer meets
    them stays as never, so that the worksheet can still be read.
    """
    marks = facts.copies.marks
    never, must, is_listed = map(facts.any_row, (marks.never, marks.must, marks.is_listed))
    if (both := never & must).any():
        rows = (facts.pair == both.argmax()) & (marks.never | marks.must)
        message = "one pair is both must and never. Take one rule away"
        raise facts.stack.error(np.flatnonzero(rows), message)
    columns = _named(facts)
    a, b = facts.a.astype(np.int32), facts.b.astype(np.int32)
    kept = must | (is_tested & (is_listed | (among is not None)))
    if among is None and not (stated.require or stated.columns):
        fact, removals = np.flatnonzero(is_listed | kept), []
        a, b, fits, computed = a[fact], b[fact], is_listed[fact], dict[str, Attribute]()
    else:
        from probematch._model.expressions.candidates import select

        has_one_side = not people.has_two_sides
        scope = Scope(people.side_names, has_one_side, people.ids, people.attributes, a, b, columns)
        chosen = select(
            scope,
            among=among,
            listed=is_listed,
            kept=kept,
            require=stated.require,
            columns=stated.columns,
            key=key,
        )
        order = np.argsort(pair_keys(chosen.a, chosen.b))
        a, b, fact, fits = chosen.a[order], chosen.b[order], chosen.row[order], chosen.fits[order]
        computed, removals = taken(chosen.columns, order), chosen.removals
    never, must, is_listed = (np.hstack([x, False])[fact] for x in (never, must, is_listed))
    if len(fact) != facts.count or among is not None or computed or stated.require:
        columns = taken(columns, fact)
    found = CandidatePairs(
        a,
        b,
        fact,
        columns | computed,
        never | (~fits & ~must),
        must,
        is_listed,
        ~fits,
        list(computed),
        removals,
    )
    notes = [_removal_note(removal, people) for removal in removals]
    found = replace(found, notes=[*notes, *_added_notes(found, never, people)])
    return found if stated.unlisted is None else _with_unlisted(found, stated.unlisted)


def _named(facts: Facts) -> dict[str, Attribute]:
    """The facts' columns, with a bare table's further ones under their headers."""
    own = {name: facts.column(name) for name in facts.names if not name.startswith(FURTHER)}
    # A further column is never one of our numbers, as the weights of a list of rules are not.
    taken = {*own, "weight", "probability", "rank", *([] if "weight" in own else ["cost"])}
    further = (name for name in facts.names if name.startswith(FURTHER) and name[1:] not in taken)
    return own | {facts.stack.title(name): facts.column(name) for name in further}


def _with_unlisted(found: CandidatePairs, weight: float) -> CandidatePairs:
    """An unlisted pair has this weight or cost, and ranks after every listed one."""
    columns, is_new = dict(found.columns), ~found.is_listed
    name = "cost" if "cost" in columns and "weight" not in columns else "weight"
    listed = columns.get(name, replace(constant(1, len(found)), known=found.is_listed))
    columns[name] = filled(listed, is_new, weight)
    if rank := columns.get("rank"):
        columns["rank"] = filled(rank, is_new, int(rank.values.max(initial=0)) + 1)
    return replace(found, columns=columns)


def _removal_note(removal: Removal, people: Participants) -> str:
    condition = " ".join(removal.condition.split())
    note = f"The condition {condition} removes {counted(removal.pairs, 'pair')}"
    if not len(removal.left_alone):
        return f"{note}."
    names = listing([people.label(who) for who in removal.left_alone.tolist()])
    return f"{note}, and leaves {names} with none."


def _added_notes(found: CandidatePairs, never: Mask, people: Participants) -> list[str]:
    cases = {
        "Promised, and so a candidate though not listed or not meeting a condition": found.must,
        "Tested, but no longer meeting the conditions, and so never matched": ~found.must & ~never,
    }
    notes = []
    for lead, is_case in cases.items():
        if len(pairs := np.flatnonzero(found.is_added & is_case)):
            ends = zip(found.a[pairs].tolist(), found.b[pairs].tolist(), strict=True)
            named = [f"{people.label(a)} with {people.label(b)}" for a, b in ends]
            notes.append(f"{lead}: {listing(named)}.")
    return notes
