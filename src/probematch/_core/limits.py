"""Sizes past which input is refused."""

from probematch._core.errors import InputError

GRAPH_SIZE = 2**31 - 1
DECLARED_VERTICES = 10**8
PLANNING_PARTICIPANTS = 100_000
PLANNING_PAIRS = 5_000_000
EXCHANGE_RECIPIENTS = 10_000
EXCHANGE_ARCS = 5_000_000
EXCHANGE_CYCLES = 20_000_000
CYCLE_LENGTH = 6
CHAIN_LENGTH = 50
PLANNING_WEIGHT = 1e300
MIN_SCENARIOS = 2
MAX_SCENARIOS = 10**8
SECONDS_WITHOUT_WORKER = 60
FILE_BYTES = 4 * 2**30
FIELD_CHARACTERS = 2**20
NUMBER_DIGITS = 4_000
NESTING = 100
MODEL_CLASSES = 1_000
ONLINE_TABLE_BYTES = 2 * 2**30
ONLINE_TABLE_STEPS = 10**11


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} is past the limit of {limit:,}")
