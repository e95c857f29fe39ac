"""The relations that a criterion can state, each as a sentence and as an expression.

In both, `x` and `y` are columns, `n` is a number, `v` a list of values, and `who` a list of the
columns by which the other of the pair is known. An empty cell shares nothing and wishes for
nothing, so leaving a question out rules out no pair by those relations.
"""

from dataclasses import KW_ONLY, dataclass
from string import Formatter


@dataclass(frozen=True)
class Relation:
    """One kind of criterion.

    Attributes:
        label: How it stands in a drop-down, after the first column.
        sentence: What follows the first column, after "must" or "should".
        condition: Its expression. Without one it can only give points.
        amount: What each point is multiplied by, if not just by whether the condition holds.
        synonyms: Other expressions that people write for about the same.
        numbers: Whether its columns must hold numbers.
        default: The first value of `n`.
        is_mutual: Whether it can hold both ways round, as with one side a condition must.
    """

    label: str
    sentence: str
    condition: str
    _: KW_ONLY
    amount: str = ""
    synonyms: tuple[str, ...] = ()
    numbers: bool = False
    default: str = "1"
    is_mutual: bool = True

    def takes(self, slot: str) -> bool:
        return any(
            name == slot for _, name, _, _ in Formatter().parse(self.condition or self.amount)
        )


AMOUNT, BLOOD, NEEDS = "amount", "blood", "needs"
RELATIONS = {
    "shares": Relation(
        "shares something with",
        "share something with {y}",
        "shared({x}, {y}) >= 1",
        amount="shared({x}, {y})",
        synonyms=("{x} = {y}", "shared({x}, {y}) > 0"),
    ),
    "differs": Relation(
        "differs from", "differ from {y}", "shared({x}, {y}) = 0", synonyms=("{x} <> {y}",)
    ),
    "above": Relation(
        "is at least … above",
        "be at least {n} above {y}",
        "{x} >= {y} + {n}",
        numbers=True,
        is_mutual=False,
    ),
    "below": Relation(
        "is at least … below",
        "be at least {n} below {y}",
        "{x} <= {y} - {n}",
        numbers=True,
        is_mutual=False,
    ),
    "within": Relation(
        "is within … of", "be within {n} of {y}", "abs({x} - {y}) <= {n}", numbers=True
    ),
    "not_named": Relation("names someone to avoid", "not name {who}", "shared({x}, {who}) = 0"),
    "named": Relation("names someone they want", "name {who}", "shared({x}, {who}) >= 1"),
    "wish": Relation(
        "is a wish to be met by",
        "be met by {y}, unless it is empty or {v}",
        "{x} IS NULL OR shared({x}, {v}) >= 1 OR shared({x}, {y}) >= 1",
    ),
    NEEDS: Relation(
        "if yes, needs a yes in",
        "be met by a yes in {y}, if it is yes",
        "NOT coalesce({x}, false) OR coalesce({y}, false)",
    ),
    "is": Relation("is one of", "be {v}", "shared({x}, {v}) >= 1"),
    "is_not": Relation("is none of", "not be {v}", "shared({x}, {v}) = 0"),
    "at_least": Relation("is at least …", "be at least {n}", "{x} >= {n}", numbers=True),
    "at_most": Relation("is at most …", "be at most {n}", "{x} <= {n}", numbers=True),
    AMOUNT: Relation(
        "is as high as can be", "be high", "", amount="coalesce({x}, 0)", numbers=True
    ),
    BLOOD: Relation(
        "is a blood group that can give to",
        "be a blood group that can give to {y}",
        "{x} IN ('O', {y}) OR {y} = 'AB'",
    ),
}
