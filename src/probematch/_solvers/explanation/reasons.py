"""Why someone has no match. Reports and `explain` both take their words from here."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from probematch._model.arrays import Ints, Mask


@dataclass(frozen=True)
class Reason:
    """A reason for having no match, worded for a report and for the participant.

    Neither wording names a rival or a score. `text` is a whole sentence, less its full stop.
    """

    text: str
    passed_on: str = ""


Reasons = Mapping[Reason, Mask]  # to whom each applies; the first that applies to someone is given

WITHDREW = Reason("They have withdrawn", "You are listed as having withdrawn.")
NO_CAPACITY = Reason("They have no place to fill", "You are listed as having no place free.")
NO_PAIR = Reason("They have no possible partner", "No possible partner was listed for you.")
ALL_FAILED = Reason(
    "Every one of their pairs was tried, and failed", "None of your possible pairings worked out."
)
ALL_FORBIDDEN = Reason(
    "A rule forbids every pair that is left for them",
    "The programme's rules do not allow any of the pairings that were left for you.",
)
PARTNERS_LEFT = Reason(
    "Every partner left for them has withdrawn or has no place",
    "None of the partners who were left for you is available.",
)
PENDING = Reason(
    "None of their pairs has passed yet, but a result is still to come",
    "We are still waiting for a result.",
)
UNTESTED = Reason(
    "None of their pairs has passed, and some were never tried",
    "No pairing has been confirmed for you so far.",
)
SHARED_LIMIT = Reason(
    "A limit that they share with others is used up",
    "The places that you share with others were all filled.",
)
CLOSED = Reason(
    "It was closed, since it needs a minimum or none at all",
    "There were too few for it to go ahead.",
)
TAKEN = Reason(
    "Every partner open to them went to someone else",
    "The partners open to you had too few places for everyone, and we sought the matching that is "
    "best for the programme as a whole.",
)
# One reason for being outranked and for being left off a list, so that neither can be told.
BY_RANKINGS = Reason(
    "The rankings of the two sides left them without a partner",
    "The matching followed the rankings of both sides, which stay confidential.",
)
WORTHLESS = Reason(
    "A possible partner is free, but the pair would not improve the matching",
    "The partners who were still free did not seem a good fit.",
)
OVERLOOKED = Reason(
    "A possible partner is free, but the method did not match them",
    "The quick method that we used did not find you a partner.",
)
TOOK_NO_PART = Reason("They took no part")
NO_USABLE_PAIR = Reason("None of their pairs can be used")

NO_DONOR = Reason(
    "No donor in the pool is compatible", "No donor in the pool is compatible with you."
)
CROSSMATCHES_FAILED = Reason(
    "Every crossmatch for them failed", "The crossmatches showed that no donor suits you."
)
ARCS_FORBIDDEN = Reason(
    "A rule forbids every donor who is left for them",
    "None of the remaining donors could be offered to you.",
)
DONORS_LEFT = Reason("Every remaining donor withdrew", "No suitable donor is available now.")
FITS_NO_ROUTE = Reason(
    "They fit no cycle or chain within the limits on length, even if every crossmatch left should "
    "pass",
    "No exchange that includes you is possible in the present pool.",
)
CROSSMATCH_PENDING = Reason(
    "No crossmatch for them has passed, but one is pending", "We are still waiting for a result."
)
NEVER_CROSSMATCHED = Reason(
    "They have had no crossmatch yet with any possible donor",
    "No possible donor has been crossmatched with you so far.",
)
NO_CROSSMATCH = Reason(
    "Their crossmatches so far failed, and other donors were never tried",
    "No donor has been confirmed for you so far.",
)
NO_PASSED_ROUTE = Reason(
    "A crossmatch for them passed, but no whole cycle or chain through them has",
    "A donor suits you, but the other transplants that this depends on are not confirmed.",
)
IN_NO_ROUTE = Reason(
    "They are in none of the cycles and chains that were chosen",
    "We sought the exchanges that are best for the programme as a whole, and you are not in "
    "those that we chose.",
)

BEFORE_ANY_TEST = (WITHDREW, NO_CAPACITY, NO_PAIR, NO_DONOR)  # no result bears on these


def ruled_out_by(title: str) -> Reason:
    return Reason(
        f'A possible partner is free, but the limit "{title}" rules the pair out',
        "The programme's rules did not allow a pairing with the partners who were still free.",
    )


def first_that_applies(reasons: Reasons, otherwise: Reason) -> tuple[list[Reason], Ints]:
    """The list of reasons, and for each participant the position of the first that applies."""
    return [*reasons, otherwise], np.select(
        list(reasons.values()), list(range(len(reasons))), len(reasons)
    )
