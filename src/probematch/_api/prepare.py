"""The pool that a verb works on: the caller's, under the rules and the dependence given."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from probematch._api.options import DependenceOptions
from probematch._model.errors import InputError, warn
from probematch._model.messages import Setting
from probematch._model.options.base import Options
from probematch._model.pool import AnyPool, PairPool, Pool
from probematch._model.rules import RuleOptions
from probematch._solvers.pairs import require_sound_rules
from probematch._stochastic.dependence import with_dependence


def prepared(pool: AnyPool, options: Options | None = None) -> AnyPool:
    """The pool under any rules and dependence among these options, and otherwise under its own."""
    if not isinstance(pool, Pool):
        raise InputError(f"expected a Pool, not {type(pool).__name__}; see read_pool")
    if isinstance(options, RuleOptions):
        pool = _under(pool, options.rules())
    if not isinstance(options, DependenceOptions):
        return pool
    calibration = options.calibration
    if isinstance(calibration, str | os.PathLike):
        from probematch._io.calibration_file import read_calibration_for  # slow to load

        pool, calibration = read_calibration_for(pool, calibration)
    return with_dependence(pool, calibration, options.correlation)


def _under(pool: AnyPool, rules: Mapping[str, Any]) -> AnyPool:
    unused = [name for name in rules if name not in pool.rule_names]
    warn_of_unused(unused, pool.origin.place(), pool.vocabulary.kind)
    return pool.under(**{name: rules[name] for name in rules if name not in unused})


def warn_of_unused(names: Iterable[str], place: str, kind: str) -> None:
    """Warn of options that only another kind of pool has. Every verb then goes on without them."""
    for name in names:
        warn(place + Setting(name) + f" is not used for {kind}")


def warn_of_unused_slots(pool: Pool, verb: str) -> None:
    """For a verb that chooses tests, but no times for them."""
    if pool.timetable is not None:
        warn(
            f"{pool.origin.place('participants')}{verb} ignores the slots, so it may choose "
            "two who are never free together. Only plan and compare use them"
        )


def as_pairs(pool: Pool, verb: str) -> PairPool:
    """The pool with its rules checked, for a verb that only suits pairs."""
    pairs = prepared(pool).as_pairs(verb)
    require_sound_rules(pairs)
    return pairs
