"""A job as a pool: of pairs, or an exchange."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from probematch._io.reader.candidates import CandidatePairs, candidates_of
from probematch._io.reader.donors import check_arcs, own_recipients
from probematch._io.reader.job import Job
from probematch._io.reader.pair_values import LEAST_COST, PairValues
from probematch._io.reader.participants import (
    capacitated,
    check_rows,
    common_fields,
    sides_of,
    warn_of_empty_capacities,
)
from probematch._io.reader.roster import Sides
from probematch._io.tables.table import quoted
from probematch._io.words import plain
from probematch._model import size_limits
from probematch._model.arrays import Floats, Mask, Vertices, frozen
from probematch._model.deferred_warnings import DeferredWarnings
from probematch._model.errors import InputError, listing, warn
from probematch._model.exchange import Exchange
from probematch._model.messages import Setting
from probematch._model.pair_columns import rank_column
from probematch._model.participants import Participants
from probematch._model.pool import PairPool, Pool, Rule
from probematch._model.vocabulary import NO_SIDE, Noun, Roles
from probematch._solvers.matching.objectives import STABLE


@dataclass(frozen=True)
class Built:
    """A pool, with what its origin and its summary are to say of how it was made."""

    pool: Pool
    candidates: CandidatePairs
    side: Sides | None
    deferred: DeferredWarnings


def pair_pool(job: Job) -> Built:
    options, roster = job.options, job.known.roster
    if options.bands:
        raise InputError(
            f"{job.name}: bands of cPRA are for a kidney exchange, and this is not one. Give one "
            "chance, as in " + Setting("probability", "0.5")
        )
    people = capacitated(roster, job.people, job.sides, options.ids)
    side = sides_of(job.known, job.people, people.laminar)
    is_group = people.laminar.is_group | job.people.is_declared_group
    people = replace(people, roles=_roles(job, people, side))
    found = _candidates(job, people, side, is_group)
    is_paired = roster.is_paired | is_group | _implies_pairs(job)
    is_paired |= options.has_arrivals  # whom nobody suits still arrives or waits
    check_rows(roster, job.people, ~is_group & _is_listed_side(job, side), is_paired, options.ids)
    warn_of_empty_capacities(job.people, side, is_group)
    values = PairValues(found, job.facts, people, f"{job.name}, candidates")
    weighing, (rank, last_rank) = values.weighing(), values.ranks()
    has_weights = "weight" in job.facts.names or "weight" in found.computed
    implied = _implied_objective(found.columns, people.side_names)
    pool = PairPool(
        **_pair_fields(
            job,
            found,
            values.chances(
                options.default, "pair", found.never | found.must | options.has_arrivals
            ),
        ),
        people=people,
        heaviest=weighing.heaviest,
        lightest=weighing.lightest,
        has_cost=weighing.has_cost,
        rank=rank,
        last_rank=last_rank,
        weighs_pairs=has_weights or rank is None,
        implied_objective=None if has_weights or rank is not None else implied,
    )
    return Built(pool, found, side, weighing.deferred)


def _implied_objective(columns: Container[str], sides: tuple[str, str]) -> str | None:
    """What the other columns call for, where the pairs have neither weights nor a plain rank."""
    if "cost" in columns:
        return LEAST_COST
    return STABLE if all(rank_column(side) in columns for side in sides) else None


def exchange_pool(job: Job) -> Built:
    options, roster = job.options, job.known.roster
    _check_for_exchange(job)
    assert roster.on_side_b is not None
    is_recipient = frozen(roster.on_side_b)
    people = Participants(**common_fields(roster, job.people, job.sides), on_side_b=is_recipient)
    paired_donor, own_recipient = own_recipients(job.known, job.people, job.name)
    side = is_recipient.astype(np.int8)
    found = _candidates(job, people, side, np.zeros(len(roster), np.bool_))
    _check_size(job, len(found), size_limits.EXCHANGE_ARCS, "arcs")
    if (is_unfit := found.must & found.is_added).any():
        raise job.facts.stack.error(
            np.flatnonzero(
                job.facts.copies.marks.must & (job.facts.pair == found.fact[is_unfit][0])
            ),
            "this arc must be used, but is no candidate, so the donor may not suit the recipient. "
            "Correct the ids, or add the arc to the table of arcs",
        )
    # A paired donor needs no row: they stay or leave with their recipient.
    needs_row = np.bincount(paired_donor, minlength=len(roster)) == 0
    is_named = roster.is_paired | ~needs_row | _implies_pairs(job)
    check_rows(roster, job.people, needs_row, is_named, options.ids)
    values = PairValues(found, job.facts, people, f"{job.name}, candidates")
    weighing = values.weighing()
    weighing.deferred.emit(minimises=False)
    pool = Exchange(
        **_pair_fields(job, found, values.chances(options.placeholder, "arc", found.never)),
        people=people,
        score=weighing.heaviest,
        is_recipient=is_recipient,
        paired_donor=paired_donor,
        own_recipient=own_recipient,
    )
    _warn_of_direct_gifts(pool, job.name)
    if options.bands:
        pool = replace(pool, prior=frozen(options.bands.filled_in(pool, job.name)))
    return Built(pool, found, side, DeferredWarnings())


def _pair_fields(job: Job, found: CandidatePairs, prior: Floats | None) -> Mapping[str, Any]:
    return {
        "a": frozen(found.a.astype(np.int32)),
        "b": frozen(found.b.astype(np.int32)),
        "prior": prior,
        "status": frozen(np.zeros(len(found), np.int8)),
        "round": frozen(np.zeros(len(found), np.int64)),
        "rule": frozen((found.never * Rule.NEVER + found.must * Rule.MUST).astype(np.int8)),
        "attributes": {
            name: column
            for name, column in found.columns.items()
            if name not in ("weight", "probability", "rank")
            and (name != "cost" or "weight" in found.columns)  # which the pool holds itself
        },
        "default_probability": job.options.default,
    }


def _implies_pairs(job: Job) -> bool:
    return job.takes_all or job.programme.candidates.unlisted is not None


def _candidates(
    job: Job, people: Participants, side: Sides | None, is_group: Mask
) -> CandidatePairs:
    among = _everyone(job, side, is_group) if _implies_pairs(job) else None
    stated, key = job.programme.candidates, f"{job.name}, candidates"
    return candidates_of(job.facts, job.is_tested, people, among, stated, key)


def _everyone(job: Job, side: Sides | None, is_group: Mask) -> tuple[Vertices, Vertices]:
    """Those who may stand at each end, where every pair is implied."""
    if job.takes_all and job.sides is None:
        everyone = np.flatnonzero(~is_group).astype(np.int32)
        return everyone, everyone
    subject = '`from = "all"`' if job.takes_all else Setting("unlisted")
    if side is None:
        raise InputError(
            f"{job.name}: "
            + subject
            + " needs two sides, but some ids stand at both ends of pairs. If those are different "
            "participants, add " + Setting("sides", "two")
        )
    if len(unsure := np.flatnonzero((side == NO_SIDE) & ~is_group)):
        names = listing([quoted(job.known.roster.ids[who]) for who in unsure.tolist()])
        raise InputError(
            subject
            + f" needs to know the side of {names}. Write {' or '.join(job.sides or 'ab')} in a "
            "column named side, in the table of participants"
        )
    a, b = (np.flatnonzero(side == end).astype(np.int32) for end in (0, 1))
    return a, b


def _is_listed_side(job: Job, side: Sides | None) -> Mask | bool:
    """Those who should have a row: everyone, unless the tables of people are for one side."""
    rosters = (x for x in job.people.tables if x.is_listed and not x.overrides)
    sides = {table.side for table in rosters if not table.holds_groups}
    return bool(sides) if side is None or NO_SIDE in sides else np.isin(side, list(sides))


def _roles(job: Job, people: Participants, side: Sides | None) -> Roles | None:
    """The nouns for the two sides: their names, or else what a column `role` says of each."""
    if side is None:
        return None
    names = list(job.sides or ())
    if not all(map(Noun.from_header, names or [""])):
        roles = next((x for header, x in people.details.items() if plain(header) == "role"), None)
        if roles is None:
            return None
        said = [
            {roles[who].casefold() for who in np.flatnonzero(side == end).tolist()}
            for end in (0, 1)
        ]
        names = [words.pop() if len(words) == 1 else "" for words in said]
    a, b = map(Noun.from_header, names)
    return Roles((a, b), side) if a and b and a != b else None


def _check_for_exchange(job: Job) -> None:
    """Refuse the options that an exchange cannot heed, and warn of such columns."""
    options, people = job.options, job.people
    options.refuse(job.name, "a kidney exchange", "unlisted")
    if options.repeated != "best":
        options.refuse(job.name, "a kidney exchange, whose arcs go one way", "repeated")
    if options.sides == "one":
        raise InputError(
            f"{job.name}: an exchange has two sides, donors and recipients, even where they "
            "share ids. Leave " + Setting("sides") + " out"
        )
    on_b = job.known.roster.on_side_b
    recipients = 0 if on_b is None else int(on_b.sum())
    _check_size(job, recipients, size_limits.EXCHANGE_RECIPIENTS, "recipients")
    for each in job.known.listings:
        if "donor_of" in each.rows:
            check_arcs(each.rows)
    if (has_capacity := people.counts("capacity", 1) != 1).any():
        raise people.stack.error(
            people.rows_of(has_capacity),
            "an exchange has no capacities, since everyone gives or receives once. Leave the "
            "capacity out, and give presence 0 to someone who has withdrawn",
        )
    for rows, name in job.columns_among(("minimum", "within"), ("rank", "cost")):
        raise rows.table.header_error(
            f"an exchange has no {name}, so the column {quoted(rows.table.title(name))} cannot be "
            "used. Take it away"
        )


def _check_size(job: Job, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{job.name}: {count:,} {what} is past the limit of {limit:,}. Split the pool"
        )


def _warn_of_direct_gifts(pool: Exchange, name: str) -> None:
    own = pool.own_recipients()
    arcs = zip(pool.a.tolist(), pool.b.tolist(), strict=True)
    if direct := [(donor, who) for donor, who in arcs if list(own.get(donor, ())) == [who]]:
        named = [" to ".join(quoted(str(pool.ids[who])) for who in arc) for arc in direct]
        warn(
            f"{name}: a gift to the donor's own recipient is no exchange, and is never chosen: "
            f"{listing(named, most=3)}"
        )
