"""One participant's page: their answers, their match, and why it is no other."""

from dataclasses import replace

import flask

from probematch._app.command import Command
from probematch._app.participants import Person
from probematch._app.profiles import Profiles
from probematch._app.rendering import render, step
from probematch._app.serving import action, jobs, number
from probematch._app.steps.match import match_command
from probematch._app.tasks import Task
from probematch._app.workspace import Workspace


@step("/person")
def person(workspace: Workspace) -> str:
    people, query = workspace.reading.people, flask.request.args
    who, task = people.find(number(query["side"]), query["id"]), Task.of(match_command(workspace))
    is_explained = task.outcome is not None and workspace.pool.served[who.index]
    return render(
        "person.html",
        workspace,
        who=who,
        profiles=Profiles(workspace),
        is_matched=task.outcome is not None,
        explain=Task.of(_explain_command(workspace, who)) if is_explained else None,
        named=people.with_labels,
        other_side=people.second_side and 1 - who.side,
    )


@action("/run/explain")
def run_explain() -> None:
    workspace, form = Workspace.stored(), flask.request.form
    who = workspace.reading.people.find(number(form["side"]), form["id"])
    jobs().start(_explain_command(workspace, who))


def _explain_command(workspace: Workspace, who: Person) -> Command:
    command = Command.on(workspace, "explain")
    name = workspace.pool.people.label(who.index)
    return replace(command, arguments={**command.arguments, "id": [name]})
