"""Hand a problem to the compiled solver that fits it."""

import numpy as np
from numpy.typing import NDArray

from probematch._core.arrays import Floats, Ints, Vertices
from probematch._core.weights import Integers
from probematch._matching.certificates import Barrier, Certificate, Duals
from probematch._matching.problem import Problem, gain_bits
from probematch._native import max_cardinality, max_weight


def solve(problem: Problem) -> tuple[Vertices, Certificate]:
    """Return each vertex's mate, or -1, and the proof."""
    n, u, v = problem.vertex_count, problem.u, problem.v
    if problem.gain is None:
        mate, barrier = max_cardinality(n, u, v)
        return mate, Barrier(barrier)
    mate, dual, parent = max_weight(n, u, v, to_limbs(problem.gain, n))
    return mate, Duals(from_limbs(dual), parent)


def rounded_gains(weights: Floats, vertex_count: int) -> Ints | None:
    """Positive weights as gains for the fastest solver, or None if they are all equal.

    This is for planning and simulation only. It keeps as many bits of the largest weight as 64-bit
    arithmetic allows, and rounds up, so that no pair is lost.
    """
    if len(weights) == 0 or weights.min() == weights.max():
        return None
    exponent = gain_bits(vertex_count) - 1 - np.frexp(weights.max())[1]
    gains: Ints = np.maximum(np.ceil(np.ldexp(weights, exponent)), 1).astype(np.int64)
    return gains


def to_limbs(gain: Integers, vertex_count: int) -> NDArray[np.uint64]:
    """Rows of 64-bit limbs, as few as the solver needs. Negative gains are as useless as 0."""
    gain = np.maximum(gain, 0)
    excess = int(gain.max(initial=0)).bit_length() - gain_bits(vertex_count)
    width = 1 + max(0, -(-excess // 64))
    limbs = np.zeros((len(gain), width), dtype=np.uint64)
    if gain.dtype == object:
        for limb in range(width):
            limbs[:, limb] = gain >> 64 * limb & 2**64 - 1
    else:
        limbs[:, 0] = gain
    return limbs


def from_limbs(limbs: NDArray[np.uint64]) -> Integers:
    """The inverse of `to_limbs`."""
    if limbs.shape[1] == 1:
        return limbs[:, 0].view(np.int64)
    values: Integers = np.zeros(len(limbs), dtype=object)
    for limb in limbs.T[::-1]:
        values = values << 64 | limb.astype(object)
    return values
