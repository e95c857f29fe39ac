"""What one condition did to the candidates."""

from dataclasses import dataclass

from probematch._model.arrays import Vertices


@dataclass(frozen=True)
class Removal:
    """What one condition did. A pair that is kept whatever happens is never counted as removed.

    Attributes:
        condition: Its text.
        pairs: How many it removed, of those that the earlier conditions left.
        left_alone: Who had pairs before it, and has none after.
    """

    condition: str
    pairs: int
    left_alone: Vertices
