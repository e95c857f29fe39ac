"""Write the synthetic forms of an interview day: python examples/make_interviews.py.

There are 10 candidates and 4 employers, and two feedback forms that nobody has answered yet.
"""

import csv
import random
from pathlib import Path

EXAMPLE = Path(__file__).with_name("interviews")
SLOTS = ["10:00", "10:30", "11:00", "11:30"]
# Each employer's internships, interviewers and slots.
EMPLOYERS = {
    "Bakery": (1, 1, SLOTS[:3]),
    "Library": (2, 1, SLOTS),
    "Museum": (2, 2, SLOTS[1:]),
    "Theatre": (1, 1, SLOTS),
}


def some(rng, options):
    return ";".join(sorted(rng.sample(list(options), rng.randint(2, 3))))


def main():
    rng = random.Random(1)
    tables = {
        "candidates.csv": [
            ["Email", "Full name", "When are you free?", "Whom would you like to meet?"],
            *(
                [f"c{i:02}@example.org", f"Candidate {i}", some(rng, SLOTS), some(rng, EMPLOYERS)]
                for i in range(1, 11)
            ),
        ],
        "employers.csv": [
            ["Employer", "Contact", "Internships", "Interviewers", "Present at"],
            *(
                [name, f"{name.lower()}@example.org", places, interviewers, ";".join(slots)]
                for name, (places, interviewers, slots) in EMPLOYERS.items()
            ),
        ],
        "candidate_feedback.csv": [
            ["Timestamp", "Email", "Employer", "Would you accept an offer?"]
        ],
        "employer_feedback.csv": [["Timestamp", "Employer", "Candidate", "Decision"]],
    }
    for name, rows in tables.items():
        with (EXAMPLE / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
