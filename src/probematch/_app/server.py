"""Serving one folder to this computer alone."""

import gc
import mimetypes
import os
import secrets
import socket
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import flask
from waitress.server import create_server

from probematch._app.folder import UPLOAD_BYTES
from probematch._app.guard import guarded
from probematch._app.jobs import Jobs
from probematch._app.rendering import compile_templates
from probematch._app.serving import routes
from probematch._app.steps import (  # noqa: F401 (each adds its routes)
    aims,
    cells,
    columns,
    match,
    next_round,
    notices,
    people,
    person,
    pins,
    plan,
    results,
    rules,
    start,
    tables,
    timetable,
)
from probematch._io.storage.files import replace_file
from probematch._model.errors import InputError


@contextmanager
def listening(folder: str, port: int) -> Iterator[tuple[str, Callable[[], None]]]:
    """The address, and a function that serves until Ctrl-C.

    The folder becomes the working directory, so that messages and commands have short names.
    """
    secret, most = secrets.token_urlsafe(24), UPLOAD_BYTES + 1
    with _bound(port) as door, closing(Jobs()) as jobs:
        _enter(folder)
        jobs.warm_up()
        server = create_server(
            application(secret, jobs),
            sockets=[door],
            threads=8,
            max_request_body_size=most,
            inbuf_overflow=most,  # what is past an overflow would go to a file outside the folder
            outbuf_overflow=most,
        )
        threading.Thread(target=compile_templates, daemon=True).start()
        gc.freeze()  # or each request would pay for scanning the libraries again
        host, port = door.getsockname()
        yield f"http://{host}:{port}/{secret}/", server.run


@contextmanager
def launch_page(address: str) -> Iterator[str]:
    """The URL of a private file that redirects to `address`, for starting a browser with.

    Any user of the computer can read a browser's command line, so the secret must not be on it.
    """
    page = (
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>probematch</title>'
        f'<meta http-equiv="refresh" content="0; url={address}">'
        f'<a href="{address}">Open probematch</a></html>'
    )
    with tempfile.TemporaryDirectory(prefix="probematch-", ignore_cleanup_errors=True) as folder:
        replace_file(path := Path(folder, "open.html"), page.encode())
        yield path.as_uri()


def application(secret: str, jobs: Jobs) -> flask.Flask:
    for kind, suffix in ("text/javascript", ".js"), ("text/css", ".css"):
        mimetypes.add_type(kind, suffix)  # Windows' registry may say otherwise
    app = flask.Flask(__package__)
    app.config["MAX_CONTENT_LENGTH"] = UPLOAD_BYTES
    app.extensions["jobs"] = jobs
    app.register_blueprint(routes)
    app.wsgi_app = guarded(app.wsgi_app, secret)  # type: ignore[assignment]
    return app


def _bound(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError:
        raise InputError(f"the port {port} is in use, or not allowed. Choose another") from None


def _enter(folder: str) -> None:
    try:
        for each in (*reversed(Path(folder).parents), Path(folder)):
            each.mkdir(0o700, exist_ok=True)  # `parents` would give those above the default mode
        os.chdir(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot open this folder ({error.strerror})") from None
    os.environ["PYTHONSAFEPATH"] = "1"  # or the worker would import modules from that folder
