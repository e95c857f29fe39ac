"""Write the example tables: a synthetic mentoring scheme. Run it from the project's root.

Sixty mentees (E01...) and forty mentors (M01...) each have a field, a site and some free slots in
the week. A pair is a candidate if the mentor knows the field and they share a slot. It is likelier
to survive a trial meeting if they share a site and more slots, and it is worth more if the field is
the mentor's main one and the mentee is in their first year.
"""

import csv
from pathlib import Path

import numpy as np

FIELDS = ["data", "design", "engineering", "finance", "operations"]
SITES = ["north", "south", "remote"]


def write(name, rows):
    with Path(__file__).with_name(name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def person(rng, name):
    return {
        "id": name,
        "fields": rng.choice(FIELDS, 2, replace=False, p=[0.3, 0.1, 0.3, 0.15, 0.15]).tolist(),
        "site": rng.choice(SITES),
        "slots": set(rng.choice(10, rng.integers(2, 5), replace=False)),
        "first_year": rng.random() < 0.4,
        "presence": rng.choice([0.8, 0.9, 0.95, 1]),
    }


def candidate(mentor, mentee):
    slots = len(mentor["slots"] & mentee["slots"])
    if slots == 0 or mentee["fields"][0] not in mentor["fields"]:
        return None
    chance = 0.2 + 0.1 * slots + 0.25 * (mentor["site"] == mentee["site"])
    weight = 2 + 2 * (mentee["fields"][0] == mentor["fields"][0]) + mentee["first_year"]
    return mentor["id"], mentee["id"], f"{chance:.2f}", weight


def main():
    rng = np.random.default_rng(1)
    mentors = [person(rng, f"M{i:02}") for i in range(1, 41)]
    mentees = [person(rng, f"E{i:02}") for i in range(1, 61)]
    pairs = filter(None, (candidate(mentor, mentee) for mentor in mentors for mentee in mentees))
    write("pairs.csv", [("mentor", "mentee", "probability", "weight"), *pairs])
    people = [(p["id"], f"{p['presence']:g}", p["fields"][0], p["site"]) for p in mentors + mentees]
    write("participants.csv", [("id", "presence", "group", "site"), *people])


if __name__ == "__main__":
    main()
