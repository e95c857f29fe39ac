"""Write a small made-up programme in which pupils arrive and tutors wait.

Usage: python examples/make_arrivals.py FOLDER
"""

import json
import random
import sys
from pathlib import Path

N = 200
MODEL = {
    "arriving_names": ["primary", "secondary"],
    "waiting_names": ["specialist", "generalist"],
    "arriving": [0.5, 0.5],
    "waiting": [0.5, 0.5],
    "rates": [[0, 20], [5, 2]],
}


def main(folder):
    rng = random.Random(0)
    tutors = {f"T{number:03}": number % 2 for number in range(N)}
    people = [f"{tutor},{MODEL['waiting_names'][j]}" for tutor, j in tutors.items()]
    rows = []
    for number in range(N):
        pupil, i = f"P{number:03}", int(rng.random() < MODEL["arriving"][1])
        people.append(f"{pupil},{MODEL['arriving_names'][i]}")
        suited = [tutor for tutor, j in tutors.items() if rng.random() < MODEL["rates"][i][j] / N]
        rows += [f"{pupil},{tutor}" for tutor in suited or [""]]
    folder.mkdir(exist_ok=True)
    (folder / "model.json").write_text(json.dumps(MODEL) + "\n")
    (folder / "people.csv").write_text("\n".join(["id,group", *people, ""]))
    (folder / "arrivals.csv").write_text("\n".join(["a,b", *rows, ""]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
