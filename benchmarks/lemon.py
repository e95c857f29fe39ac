"""Compile and load LEMON as a peer. Needs g++ and Debian's liblemon-dev."""

import ctypes
import functools
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from numpy.ctypeslib import ndpointer

SOURCE = Path(__file__).with_name("lemon_peer.cpp")


@functools.cache
def _library():
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "lemon_peer.so")
        flags = ["-O3", "-DNDEBUG", "-std=c++17", "-shared", "-fPIC", "-fvisibility-inlines-hidden"]
        built = subprocess.run(["g++", *flags, SOURCE, "-o", target, "-llemon"], check=False)
        if built.returncode:
            raise SystemExit("LEMON did not compile: apt-get install liblemon-dev")
        library = ctypes.CDLL(str(target))
    graph = [ctypes.c_int, ctypes.c_int, *[ndpointer(np.int32, flags="C")] * 2]
    library.max_cardinality.argtypes = graph
    library.max_weight.argtypes = [*graph, ndpointer(np.int64, flags="C")]
    library.max_cardinality.restype = library.max_weight.restype = ctypes.c_int64
    return library


def optimum(n, u, v, weight=None):
    """The size of a largest matching, or with weights the weight of a heaviest one."""
    if weight is None:
        return _library().max_cardinality(n, len(u), u, v)
    return _library().max_weight(n, len(u), u, v, weight)
