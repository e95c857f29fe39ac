"""Matching under uncertainty: choose which pairs to test, take the results, and match.

>>> import probematch as pm
>>> pool = pm.Pool.from_arrays([0, 1, 2], [1, 2, 3], probability=0.6, ids="ABCD")
>>> pm.plan(pool, budget=1).pairs
[('A', 'B'), ('C', 'D')]
>>> pm.match(pool.with_results(passed=[("A", "B")], failed=[("C", "D")])).pairs
[('A', 'B')]
"""

from typing import Any

import lazy_loader

from probematch._model import services

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _read_frames(*arguments: Any, **options: Any) -> Any:
    from probematch._io.read_frames import read_frames

    return read_frames(*arguments, **options)


def _command_options(verb: str) -> Any:
    from probematch._cli.registry import request_of

    return request_of(verb).specs()


def _as_frame(result: Any, backend: str) -> Any:
    from probematch._views.frames import as_frame

    return as_frame(result, backend)


def _as_figure(comparison: Any) -> Any:
    from probematch._model.result import call_of
    from probematch._views.comparison import ComparisonView

    return ComparisonView(comparison, call_of(comparison)).figure()


def _in_a_notebook(result: Any) -> str:
    from probematch._views.frames import in_a_notebook

    return in_a_notebook(result)


services.command_options = _command_options
services.read_frames = _read_frames
services.as_frame = _as_frame
services.as_figure = _as_figure
services.in_a_notebook = _in_a_notebook
