"""A kidney exchange, as a pool whose pairs are arcs from a donor to a recipient."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from probematch._core import limits
from probematch._core.arguments import chances, counts
from probematch._core.arrays import Floats, Ints, Mask, Vertices, frozen, offsets, ranks_within
from probematch._core.errors import InputError, listing
from probematch._core.origin import Origin
from probematch._core.pool import NO_BUDGET, Pool
from probematch._core.weights import Weights


@dataclass(frozen=True)
class Steps:
    """The directed graph in which cycles and chains lie.

    Its nodes are the recipients and the non-directed donors, by their positions in the pool. An arc
    gives one step for each recipient on whose behalf its donor may give. So two nodes can be joined
    by several steps, through different donors, and steps from different nodes can share a donor.
    """

    arc: Ints
    giver: Vertices  # the donor's own recipient, or the donor if non-directed
    donor: Vertices
    recipient: Vertices


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Exchange(Pool):
    """An immutable kidney exchange. Build one with `read_pool` or `Exchange.from_arcs`.

    Its participants are the donors and the recipients; a donor and a recipient may share an id.
    Its pairs are `(donor, recipient)`, so `a` holds donors, `b` recipients and `weight` scores.

    Attributes:
        is_recipient: Whether each participant is a recipient, or else a donor.
    """

    is_recipient: Mask
    # Who gives on whose behalf, by donor and then by recipient. Other donors are non-directed.
    _paired_donor: Vertices
    _own_recipient: Vertices

    @classmethod
    def from_arcs(
        cls,
        arcs: Iterable[tuple[Hashable, Hashable]],
        *,
        donor_of: Mapping[Any, Any],
        probability: ArrayLike | None = None,
        score: Iterable[Any] | None = None,
        recipients: Iterable[Hashable] = (),
        presence: Mapping[Hashable, float] | None = None,
        budget: Mapping[Hashable, int] | None = None,
        groups: Mapping[Hashable, str] | None = None,
    ) -> Self:
        """Build an exchange from `(donor, recipient)` arcs. Of repeated arcs the best counts.

        Args:
            arcs: Who could give to whom.
            donor_of: Each donor's own recipient, a list or set of several, or None for a
                non-directed donor. It may name donors who have no arc.
            probability: The chance that each arc's crossmatch passes, or one chance for all.
            score: What each arc is worth. The default is 1.
            recipients: More recipients, who have neither a donor nor an arc.
            presence: Chances of being there at the final match, by id. The default is 1. A paired
                donor leaves with their recipient.
            budget: Limits on new tests, by id. In these three, an id means the recipient if there
                is one, and otherwise the donor.
            groups: The name of each participant's group, by id.

        >>> Exchange.from_arcs([("D1", "R2"), ("D2", "R1")], donor_of={"D1": "R1", "D2": "R2"})
        <Exchange: 2 recipients, 2 donors, 2 arcs>
        """
        try:
            listed = [(donor, recipient) for donor, recipient in arcs]
            pairings = {(d, r) for d, own in donor_of.items() for r in _as_list(own)}
            receiving = {*recipients, *(r for _, r in listed), *(r for _, r in pairings)}
            unknown = list(dict.fromkeys(d for d, _ in listed if d not in donor_of))
        except (TypeError, ValueError, AttributeError) as error:
            raise InputError(
                f"expected (donor, recipient) arcs and a dict donor_of: {error}"
            ) from error
        if unknown:
            raise InputError(
                f"donor_of lacks {listing(unknown)}; give None for a non-directed donor"
            )
        limits.check_limit(len(receiving), limits.EXCHANGE_RECIPIENTS, "recipients")
        limits.check_limit(len(listed), limits.EXCHANGE_ARCS, "arcs")
        people = [(d, False) for d in donor_of] + [(r, True) for r in receiving]
        people.sort(key=lambda person: (str(person[0]), person[1], repr(person[0])))
        number = {person: i for i, person in enumerate(people)}
        ends = [number[d, False] for d, _ in listed], [number[r, True] for _, r in listed]
        pool = Pool.from_arrays(*ends, probability, score, n=len(people))
        own = np.array(sorted((number[d, False], number[r, True]) for d, r in pairings), np.int32)
        is_recipient = frozen(np.array([receives for _, receives in people], dtype=np.bool_))

        def by_person(values: Mapping[Hashable, Any] | None, default: object) -> list[Any]:
            column = [default] * len(people)
            for name, value in (values or {}).items():
                if (person := number.get((name, name in receiving))) is None:
                    raise InputError(f"{name!r} is neither a donor nor a recipient")
                column[person] = value
            return column

        details = {"group": tuple(map(str, by_person(groups, "")))} if groups else {}
        pool = replace(
            pool,
            ids=tuple(name for name, _ in people),
            presence=chances(by_person(presence, 1.0), "presence", len(people)),
            _budget=counts(by_person(budget, NO_BUDGET), "budget", len(people), least=NO_BUDGET),
            _on_side_b=is_recipient,
            _origin=Origin(details=details),
        )
        return cls(
            **{field.name: getattr(pool, field.name) for field in fields(Pool)},
            is_recipient=is_recipient,
            _paired_donor=frozen(own.reshape(-1, 2)[:, 0].copy()),
            _own_recipient=frozen(own.reshape(-1, 2)[:, 1].copy()),
        )

    @classmethod
    def from_arrays(cls, *_: Any, **__: Any) -> Self:
        """Not for an exchange: arrays of pairs do not say who gives on whose behalf."""
        raise InputError("an exchange needs each donor's own recipient; use Exchange.from_arcs")

    @cached_property
    def probability(self) -> Floats:
        """Each arc's chance of passing: 1 if it has passed, and 0 if it has failed."""
        source = self._origin.sources.get("pairs")
        if self._prior is None and source and not self._origin.pairs_header:
            raise InputError(
                f"{source.name}: the file has no probabilities. Give every arc the same with "
                "--probability P, or use a table of arcs with a probability column"
            )
        return super().probability

    @cached_property
    def is_non_directed(self) -> Mask:
        """Whether each participant is a donor with no recipient of their own."""
        alone: Mask = ~self.is_recipient & (self._own_counts == 0)
        return frozen(alone)

    def __repr__(self) -> str:
        recipients = int(self.is_recipient.sum())
        donors = len(self.ids) - recipients
        return f"<Exchange: {recipients:,} recipients, {donors:,} donors, {len(self.a):,} arcs>"

    @property
    def _forecast_weight(self) -> Weights:
        return np.ones(len(self.a), dtype=np.int64)  # forecasts count transplants, not scores

    def _own_recipients(self) -> dict[int, list[int]]:
        """On whose behalf each paired donor may give."""
        own: dict[int, list[int]] = {}
        for donor, recipient in np.c_[self._paired_donor, self._own_recipient].tolist():
            own.setdefault(donor, []).append(recipient)
        return own

    @cached_property
    def _own_counts(self) -> Ints:
        """How many recipients each participant may give for. With two, they still give once."""
        return np.bincount(self._paired_donor, minlength=len(self.ids))

    @cached_property
    def _steps(self) -> Steps:
        """In the order of the arcs. An arc to the giver themselves is no exchange, and no step."""
        copies = np.maximum(self._own_counts, 1)[self.a]
        arc = np.repeat(np.arange(len(self.a)), copies)
        donor, recipient = self.a[arc], self.b[arc]
        giver, is_paired = donor.copy(), ~self.is_non_directed[donor]
        pairing = offsets(self._own_counts)[donor] + ranks_within(copies)
        giver[is_paired] = self._own_recipient[pairing[is_paired]]
        kept = giver != recipient
        return Steps(arc[kept], giver[kept], donor[kept], recipient[kept])


def refuse_exchange(pool: object, verb: str) -> None:
    """For what only suits pairs. It would match arcs as if no donor had a recipient."""
    if isinstance(pool, Exchange):
        source = pool._origin.sources.get("pairs")
        raise exchange_refused(source.name if source else "", verb)


def exchange_refused(place: str, verb: str) -> InputError:
    return InputError(
        f"{place}{': ' if place else ''}this is a kidney exchange, and {verb} is for pairs, not "
        "for cycles and chains. Use plan, evaluate, compare or match"
    )


def _as_list(own: Any) -> Sequence[Hashable]:
    if own is None:
        return []
    return list(own) if isinstance(own, list | set | frozenset) else [own]
