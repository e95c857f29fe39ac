"""Reading and writing calibration files, whose contents `calibration_schema` describes."""

import json
import os
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from probematch._io.calibration_schema import StoredCalibration
from probematch._io.documents import errors_in, parse_json, validated
from probematch._io.origin import Source, Tables, with_sources
from probematch._io.storage.files import FilePath, check_writable, read_file
from probematch._io.storage.replacing import write_output
from probematch._io.storage.targets import refusal
from probematch._model.errors import InputError
from probematch._model.pool import AnyPool
from probematch._model.probit.calibration import (
    Calibration,
    findings_of,
    fit_of,
)
from probematch._model.probit.fit import Regression

_FORMAT, _VERSION = "probematch calibration", 1
_REMEDY = "Make one with learn"


def read_calibration(path: FilePath) -> Calibration:
    """Read a file that `learn` wrote.

    Raises:
        InputError: If it is no calibration, is damaged, or is of a later version.

    >>> import probematch as pm
    >>> _ = pm.learn("examples/history.csv", out="calibration.json")
    >>> pm.read_calibration("calibration.json").tests
    600
    """
    return read_calibration_with_source(path)[1]


def read_calibration_with_source(path: FilePath) -> tuple[Source, Calibration]:
    source, data = read_file(path)
    with errors_in(source.name):
        return source, _build(parse_json(data))


def read_calibration_for(pool: AnyPool, path: FilePath) -> tuple[AnyPool, Calibration]:
    """The pool with this file among its inputs, and the calibration."""
    source, calibration = read_calibration_with_source(path)
    if isinstance(pool.origin, Tables):  # a pool of arrays keeps no record of files
        pool = with_sources(pool, calibration=source)
    return pool, calibration


def check_calibration_target(path: FilePath) -> None:
    check_writable(path)
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on some bad paths)
        earlier = read_file(path)[1]
        if earlier.strip() and _FORMAT.encode() not in earlier:
            loss = "this is not a calibration, and what it holds would be lost"
            raise refusal(os.fspath(path), loss, may_delete=True)


def write_calibration(path: FilePath, calibration: Calibration, inputs: Iterable[Source]) -> None:
    """Save a calibration as JSON, with a line for each key."""
    fit = fit_of(calibration)
    document = {
        "format": _FORMAT,
        "version": _VERSION,
        "findings": asdict(findings_of(calibration)),
        "stated": None if (stated := fit.regression.regressors.stated) is None else asdict(stated),
        "features": list(map(asdict, fit.regression.regressors.features)),
        "correlation": fit.correlation.tolist(),
        "between_programmes": fit.between_programmes,
        "regression": _stored(fit.regression),
        "without_stated": fit.without_stated and _stored(fit.without_stated),
    }
    lines = (f'  "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    check_calibration_target(path)
    write_output(path, data, inputs)


def _stored(regression: Regression) -> dict[str, Any]:
    rows = [row[: i + 1] for i, row in enumerate(regression.covariance_factor.tolist())]
    return {"mean": regression.mean.tolist(), "root": rows}


def _build(document: object) -> Calibration:
    if not isinstance(document, dict) or "version" not in document:
        raise InputError(f"this is no calibration, since it has no version. {_REMEDY}")
    if isinstance(version := document["version"], bool) or version != _VERSION:
        raise InputError(
            f"it has version {repr(version)[:40]}, and this probematch reads calibrations of "
            f"version {_VERSION}. Upgrade probematch, or learn again"
        )
    return validated(StoredCalibration, document).calibration()
