"""One meaning for each column, from the guesses for its kind of table."""

from collections.abc import Callable

from probematch._app.tables.assigning import SAME
from probematch._app.tables.draft import Situation
from probematch._app.tables.likely.evidence import Guesses
from probematch._app.tables.likely.pairs import about_pairs, about_verdicts
from probematch._app.tables.likely.people import about_people
from probematch._app.tables.meanings import CONTENTS, MEANINGS
from probematch._app.tables.offers import applies
from probematch._io.proposer.profile import ColumnProfile

_OWN_KEYS = ("text", "number", "flag")


def likely_meanings(situation: Situation) -> list[tuple[ColumnProfile, str]]:
    """The columns that seem to have a meaning, each with its key. Its first guess counts."""
    contents, keys = situation.mapping.contents, CONTENTS[situation.mapping.contents].keys
    guessers: dict[str, Callable[[Situation], Guesses]] = {
        "people": about_people,
        "groups": about_people,
        "verdicts": about_verdicts,
    }
    found: dict[ColumnProfile, str] = {}
    for column, key in guessers.get(contents, about_pairs)(situation):
        is_offered = key.startswith(SAME) or (key in keys and applies(key, situation.workspace))
        is_single = key in MEANINGS and not MEANINGS[key].is_shared and key not in _OWN_KEYS
        if (is_offered or not key) and not (is_single and key in found.values()):
            found.setdefault(column, key)
    return sorted(((x, key) for x, key in found.items() if key), key=lambda x: x[0].position)
