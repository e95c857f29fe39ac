"""Pools on which the published methods are at their limits."""

from probematch.instances._greedy import double_bomb, dyer_frieze, four_vertex
from probematch.instances._layered import layered

__all__ = ["double_bomb", "dyer_frieze", "four_vertex", "layered"]
