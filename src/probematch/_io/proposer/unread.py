"""Doubts about the columns of a table of pairs that have been given no meaning."""

import re
from difflib import get_close_matches

from probematch._io.description import NEVER, Columns
from probematch._io.proposer.claims import Claims
from probematch._io.proposer.context import Context, ignoring
from probematch._io.proposer.headers import usual_meaning
from probematch._io.proposer.profile import ColumnProfile, TableProfile
from probematch._io.proposer.roles import role_of
from probematch._io.words import FLAG_WORDS, RESULT_WORDS, WITHDRAWN
from probematch._model.errors import warn
from probematch._model.messages import Message, Setting
from probematch._model.pool import Status

SOUNDS_LIKE_A_RULE = re.compile(r"conflict|never|must|forbid|avoid|exclu|veto|promis|^(?:has)?coi")
_NUMBERS_THE_ROWS = re.compile(r"(?:\b|_)(?:id|index)$|^(?:#|no\.?|row|edge|unnamed: 0)$", re.I)
_MAY_BE_A_RULE = re.compile("donot|dont|eligib|allow|permit|block|banned|feasib|compatib")
IS_POSITIVE = {"positive": True, "pos": True, "+": True, "negative": False, "neg": False}


def check_unread(claims: Claims, read: dict[str, Columns], *, is_exchange: bool) -> None:
    """Doubt the columns that are left, if they look like a rule or like the missing weight."""
    table, context = claims.table, claims.context
    is_valued = bool(read.keys() & {"weight", "cost", "rank"})
    for column in claims.free:
        if SOUNDS_LIKE_A_RULE.search(column.name) or _gives_verdicts(column):
            _doubt_rule(table, column, context)
        elif usual_meaning(column.header) in ("cost", "rank"):
            remark = table.at_header(f"the column {column.label} is not used")
            way = Setting("columns", {"cost": column.header})
            warn(remark + ("" if is_exchange else ". To minimise it instead, add " + way))
        elif column.is_numeric and not is_valued and not _names_someone(column):
            ways = "If it is the weight, add " + Setting("columns", {"weight": column.header})
            if column.is_whole and not is_exchange:
                as_rank = Setting("columns", {"rank": column.header})
                ways += ", or if it is a rank in which 1 is best, " + as_rank
            if column.holds_chances and "probability" not in read:
                as_chance = Setting("columns", {"probability": column.header})
                ways += ", or if it is the chance of passing, " + as_chance
            unused = f"the column {column.label} is not used, and every pair has a weight of 1. "
            # Beside chances, and in an exchange, other numbers are usual and no weight is needed.
            is_a_slip = get_close_matches(column.name, ["weight", "score"], cutoff=0.8)
            is_usual = is_exchange or "probability" in read or "result" in read
            doubt = table.at_header(unused + ways + ". Otherwise add " + ignoring(column))
            if is_a_slip or not (is_usual or context.options.may_be_calibrated):
                context.doubt(doubt)
                continue
            warn(table.at_header(unused + ways))
            if not is_usual:
                context.unless_calibrated.append(Message(doubt))


def _names_someone(column: ColumnProfile) -> bool:
    """Whether its header is that of ids or of a row's number."""
    return bool(role_of(column.header) or _NUMBERS_THE_ROWS.search(column.header))


def _gives_verdicts(column: ColumnProfile) -> bool:
    """Whether it says yes and no. A column of 1 and 0 is as often a fact, so its header decides."""
    words = {cell.casefold() for cell in column.sample}
    if column.is_numeric or words == {"none"}:
        return column.is_flag and _MAY_BE_A_RULE.search(column.name) is not None
    is_ticked = column.has_gaps and words <= {"x", NEVER, "must"}
    has_both = {FLAG_WORDS.get(word) for word in words if word.isalpha()} >= {True, False}
    has_results = words <= RESULT_WORDS.keys() and any(map(_is_a_refusal, words))
    has_withdrawals = column.name == "status" and any(map(WITHDRAWN.fullmatch, words))
    is_a_crossmatch = words <= IS_POSITIVE.keys()
    return any((column.is_flag, is_ticked, has_both, has_results, has_withdrawals, is_a_crossmatch))


def _is_a_refusal(word: str) -> bool:
    return RESULT_WORDS.get(word.casefold()) == Status.FAILED


def _doubt_rule(table: TableProfile, column: ColumnProfile, context: Context) -> None:
    refusals = (x for x in column.sample if _is_a_refusal(x) or WITHDRAWN.fullmatch(x.casefold()))
    refusal = next(refusals, "0" if column.is_numeric else "no")
    context.doubt(
        table.at_header(f"the column {column.label} may be a rule. If it marks the pairs that ")
        + "are never matched, add "
        + Setting("columns", {"conflict": column.header})
        + ". If it marks those that are allowed, add "
        + Setting("columns", {"rule": column.header})
        + " and "
        + Setting("values", {refusal: "never"})
        + ". If it is neither, add "
        + ignoring(column)
    )
