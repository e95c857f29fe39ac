"""What NetworkX is told about the backend "probematch".

Every `import networkx` loads this. It stands outside the package so as not to import NumPy too.
"""

FUNCTIONS = (
    "eppstein_matching",
    "hopcroft_karp_matching",
    "max_weight_matching",
    "min_weight_matching",
    "minimum_weight_full_matching",
)


def get_info() -> dict[str, object]:
    return {
        "backend_name": "probematch",
        "project": "probematch",
        "package": "probematch",
        "short_summary": "Exact matching in C++, with exact arithmetic on any weights.",
        "functions": {name: {} for name in FUNCTIONS},
    }
