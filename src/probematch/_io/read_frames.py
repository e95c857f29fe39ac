"""Reading a pool from data frames."""

from collections import defaultdict
from typing import Any

from probematch._io.describing import job_of
from probematch._io.description import Pairs, Programme
from probematch._io.options import ReaderOptions
from probematch._io.origin import MORE_PARTICIPANTS, by_role
from probematch._io.reader.inputs import Inputs
from probematch._io.reader.job import Job
from probematch._io.reader.read import read_programme
from probematch._io.tables.inputs import Frame
from probematch._model.options.reading import FURTHER_TABLES, FrameOptions
from probematch._model.pool import Pool


def read_frames(pairs: Any, options: FrameOptions) -> Pool:
    """The pool that `Pool.from_frame` returns."""
    reading = ReaderOptions.taken_from(options, may_be_calibrated=True)
    return read_programme(job_of_frames(pairs, reading, options), {})


def job_of_frames(pairs: Any, options: ReaderOptions, tables: object) -> Job:
    """`tables` has the further frames, under their options' names."""
    others = {role: getattr(tables, role, None) for role in FURTHER_TABLES}
    frames = {}
    names: dict[str, list[str]] = defaultdict(list)
    for role, native in by_role(pairs, others).items():
        option = role.split()[0].replace(MORE_PARTICIPANTS, "participants")
        alike = names[option]
        name = f"{option} frame {len(alike) + 1}" if alike else f"the {option} frame"
        frames[name] = Frame(name, native)
        alike.append(name)
    (name,) = names["pairs"]
    return job_of(Programme(pairs=[Pairs(file=name)]), name, names, Inputs(None, frames), options)
