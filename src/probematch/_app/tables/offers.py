"""The choices that a programme offers for a table and its columns: only those that apply."""

from probematch._app.tables.assigning import SAME
from probematch._app.tables.draft import Situation
from probematch._app.tables.mapping import TableMapping
from probematch._app.tables.meanings import CONTENTS, MEANINGS, NOT_IN_AN_EXCHANGE, ONLY_IF, PAIR
from probematch._app.workspace import Workspace
from probematch._io.description import Header
from probematch._views.formatting import capitalised


def contents_offered(workspace: Workspace) -> dict[str, str]:
    """What a table may be said to hold, by keys such as "people:1" and "pairs"."""
    people = ["people:0", "people:1"] if workspace.has_two_sides else ["people"]
    others = (key for key in CONTENTS if key not in ("people", "whole"))
    offered = [*people, *(key for key in others if applies(key, workspace))]
    return {key: contents_label(workspace, *split_contents(key)) for key in offered}


def contents_label(workspace: Workspace, contents: str, side: int | None) -> str:
    return capitalised(workspace.phrase(CONTENTS[contents].label, side))


def contents_key(mapping: TableMapping) -> str:
    has_side = mapping.contents == "people" and mapping.side is not None
    return f"{mapping.contents}:{mapping.side}" if has_side else mapping.contents


def split_contents(key: str) -> tuple[str, int | None]:
    contents, _, side = key.partition(":")
    return contents, int(side) if side else None


def applies(key: str, workspace: Workspace) -> bool:
    """Whether a table of this programme may have these contents, or a column this meaning."""
    if workspace.is_exchange and key in NOT_IN_AN_EXCHANGE:
        return False
    return key not in ONLY_IF or bool(getattr(workspace, ONLY_IF[key]))


def meanings_offered(situation: Situation) -> dict[str, dict[str, str]]:
    """The labels of the meanings by their keys, under headings."""
    workspace, mapping = situation.workspace, situation.mapping
    in_use = {use.key for use in mapping.uses}

    def is_offered(key: str) -> bool:
        is_moot = {
            "within": not situation.others.groups.aliases,
            "donor_of": mapping.side == 1,
            PAIR: mapping.side == 1,
            "named": True,  # a rule gives it
        }
        return key in in_use or (applies(key, workspace) and not is_moot.get(key))

    offered = {
        heading: {key: meaning_label(situation, key) for key in keys.split() if is_offered(key)}
        for heading, keys in CONTENTS[mapping.contents].meanings.items()
    }
    lists = {use.name: use for use in mapping.uses if use.key == "list"}
    offered["The same question as"] = {
        SAME + name: f"Same as: {use.sources[0]}"
        for name, use in (lists | situation.same_questions).items()
    }
    return {heading: labels for heading, labels in offered.items() if labels}


def meaning_label(situation: Situation, key: str) -> str:
    return capitalised(situation.workspace.phrase(MEANINGS[key].label, situation.mapping.side))


def chosen_meaning(situation: Situation, source: Header) -> str:
    """The key under which a column stands among the meanings offered."""
    if not (uses := [use for use in situation.mapping.uses if source in use.sources]):
        return ""
    if {use.key for use in uses} == {"id", "donor_of"}:
        return PAIR
    use = uses[0]
    return SAME + use.name if use.is_own and use.name in situation.same_questions else use.key
