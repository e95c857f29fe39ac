"""The papers by their short names. The command line reads this too."""

from probematch._papers import few_queries, generalized, random_regular
from probematch._papers.query_commit import paper as query_commit
from probematch._papers.sbm import paper as sbm

PAPERS = {
    paper.name: paper
    for paper in (
        few_queries.PAPER,
        generalized.PAPER,
        sbm.PAPER,
        query_commit.PAPER,
        random_regular.PAPER,
    )
}
