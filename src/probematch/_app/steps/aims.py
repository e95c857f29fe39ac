"""What a matching of pairs aims for: the objectives on offer, in the order chosen."""

from probematch._app.controls import OFFERED
from probematch._app.fields import traits_of
from probematch._app.rules.answers import answers_of
from probematch._app.rules.stating import OBJECTIVE
from probematch._app.serving import Change, number, saves
from probematch._app.workspace import REPEATS, Workspace, changing
from probematch._model.levels import ColumnGoal
from probematch._model.pool import PairPool

_OF_A_ROTA = {f"min:{REPEATS}": "The fewest repeats", "max:waited": "Taking turns to be left out"}


@saves("aim", key_length=1)
def save_aim(change: Change) -> None:
    """The key is the aim's place in the order. An emptied one leaves the list."""
    workspace, place, aim = Workspace.stored(), number(change.key[0]), change.entry.value
    goals = goals_stated(workspace)
    change.entry.require_no_conflict("the aim", "".join(goals[place : place + 1]))
    goals[place : place + 1] = [aim] if aim in aims_offered(workspace) else []
    with changing() as document:
        in_order = [aim] if aim == "stable" else [x for x in dict.fromkeys(goals) if x != "stable"]
        document.set(*OBJECTIVE, to=in_order or None)
        if aim == "stable":
            document.set("match", "keep", to=None)


def goals_stated(workspace: Workspace) -> list[str]:
    pool = workspace.reading.pool
    return list(map(str, pool.goals)) if isinstance(pool, PairPool) else []


def aims_offered(workspace: Workspace) -> dict[str, str]:
    """What a matching of pairs may aim for, by the names of the objectives."""
    control, traits = OFFERED["match.objective"].control, traits_of(workspace.reading.pool)
    aims = {x.value: workspace.phrase(x.label) for x in control.choices if x.needs in traits}
    for answer in answers_of(workspace).values():
        is_a_total = answer.end is None and answer.is_a_number and answer.attribute.known.all()
        if is_a_total and answer.name not in ("weight", "rank", "probability"):
            for sense, word in ("max", "highest"), ("min", "lowest"):
                aims[f"{sense}:{answer.name}"] = f"The {word} total of “{answer.title}”"
    for goal in goals_stated(workspace):
        column = ColumnGoal.parse(goal)
        aims.setdefault(goal, f"The {column.in_words()}" if column else goal.replace("_", " "))
    return {key: _OF_A_ROTA.get(key, label) for key, label in aims.items()}
