"""The papers by their short names. The command line reads this too."""

from probematch._papers import few_queries, generalized, random_regular
from probematch._papers.query_commit import paper as query_commit

PAPERS = {
    paper.name: paper
    for paper in (
        few_queries.PAPER,
        generalized.PAPER,
        query_commit.PAPER,
        random_regular.PAPER,
    )
}
