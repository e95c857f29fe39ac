"""A rota's next round, which starts from the present matches."""

from probematch._app import rota
from probematch._app.document import editing
from probematch._app.own_tables import add_pairs, edit_people
from probematch._app.participants import Key
from probematch._app.serving import action
from probematch._app.steps.match import present_matches, start_match
from probematch._app.workspace import Workspace
from probematch._io.description import Column, Pairs


@action("/match/next-round")
def next_round() -> None:
    """Add the matches to the history, count a turn for those left out, and match anew."""
    workspace = Workspace.stored()
    outcome, programme = present_matches(workspace), workspace.programme
    counter = {rota.new_counter(programme): Column(value=1)}
    left_out = (key for keys in outcome.unplaced.values() for key in keys)
    counts = {key: {rota.SAT_OUT: str(_turns(workspace, key) + 1)} for key in left_out}
    with editing() as document:
        if rows := [{"a": a, "b": b} for a, b in outcome.pairs]:
            like = Pairs(file="", repeated="sum", columns={**counter})
            add_pairs(document, workspace, "history.csv", like, rows)
        if counts:
            edit_people(document, workspace, counts)
        document.set("match", "keep", to=None)
        rota.keep_up(document, programme)
    start_match()


def _turns(workspace: Workspace, key: Key) -> int:
    """How often someone has been left out."""
    who = workspace.reading.people.by_key[key]
    turns = workspace.pool.people.attributes[who.side].get(rota.SAT_OUT)
    return int(turns.values[who.index]) if turns and turns.known[who.index] else 0
