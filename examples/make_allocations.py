"""Write the tables of two synthetic allocations. Run it from the project's root.

Twelve students rank four of fifteen projects, which belong to five supervisors. Six reviewers bid
on eight papers.
"""

import csv
from pathlib import Path

import numpy as np

TOPICS = """
    Bees Comets Dunes Ferns Glaciers Lasers Lichens Magnets Optics Prisms Reefs Soil Storms Tides
    Volcanoes
""".split()


def write(name, rows):
    with Path(__file__).with_name(name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def projects(rng):
    appeal = rng.dirichlet(np.full(len(TOPICS), 2))
    choices = [
        (f"S{student:02}", topic, rank)
        for student in range(1, 13)
        for rank, topic in enumerate(rng.choice(TOPICS, 4, replace=False, p=appeal), 1)
    ]
    write("choices.csv", [("student", "project", "rank"), *choices])
    students = [(f"S{student:02}", "", 1, "") for student in range(1, 13)]
    topics = [(topic, f"T{number % 5 + 1}", "", "") for number, topic in enumerate(TOPICS)]
    write("supervisors.csv", [("Project", "Supervisor"), *(topic[:2] for topic in topics)])
    supervisors = [(f"T{number}", "", 1, 3) for number in range(1, 6)]
    write(
        "projects.csv", [("id", "within", "minimum", "capacity"), *students, *topics, *supervisors]
    )


def reviews(rng):
    bids = [
        (f"R{reviewer}", f"P{paper}", rng.choice(["yes", "maybe", "no"], p=[0.3, 0.25, 0.45]))
        for reviewer in range(1, 7)
        for paper in range(1, 9)
    ]
    write("bids.csv", [("reviewer", "paper", "bid"), *bids])
    loads = [(f"R{i}", 2, 3) for i in range(1, 7)] + [(f"P{i}", 2, 2) for i in range(1, 9)]
    write("loads.csv", [("id", "minimum", "capacity"), *loads])
    write(
        "conflicts.csv", [("reviewer", "paper"), *[bid[:2] for bid in bids if bid[2] == "yes"][:2]]
    )
    write("withdrawal.csv", [("id", "presence"), ("P3", 0)])


if __name__ == "__main__":
    projects(np.random.default_rng(4))
    reviews(np.random.default_rng(1))
