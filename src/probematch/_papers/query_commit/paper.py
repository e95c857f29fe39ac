"""The paper's checks, in the order in which they are shown."""

from probematch._papers.claim import Paper
from probematch._papers.query_commit import hardness, measured, unweighted, weighted

PAPER = Paper(
    name="query-commit-greedy",
    citation=(
        "Tang, Wu and Zhang, Towards a Better Understanding of Randomized Greedy Matching "
        "(J. ACM 2023)"
    ),
    checks=[
        unweighted.programs,
        unweighted.relaxation,
        unweighted.misprints,
        weighted.bounds,
        weighted.constants,
        measured.equal_weights,
        measured.unequal_weights,
        hardness.double_bomb_table,
        hardness.double_bomb_misprint,
        hardness.four_vertices,
        hardness.independent_preferences,
    ],
)
