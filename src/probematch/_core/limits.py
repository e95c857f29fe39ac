"""Sizes past which input is refused."""

from probematch._core.errors import InputError

GRAPH_SIZE = 2**31 - 1
PLANNING_PARTICIPANTS = 100_000
PLANNING_PAIRS = 5_000_000
PLANNING_WEIGHT = 1e300
MIN_SCENARIOS = 2
MAX_SCENARIOS = 10**8
SECONDS_WITHOUT_WORKER = 60
FILE_BYTES = 4 * 2**30
FIELD_CHARACTERS = 2**20
LINE_BYTES = 16 * 2**20
COLUMNS = 2**14
WORKBOOK_BYTES = 2**30
WORKBOOK_CELLS = 30_000_000
SHEET_ROWS = 2**20
SHEET_CELL_CHARACTERS = 2**15 - 1
NUMBER_DIGITS = 4_000
NESTING = 100
MODEL_CLASSES = 1_000
ONLINE_TABLE_BYTES = 2 * 2**30
ONLINE_TABLE_STEPS = 10**11


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} is past the limit of {limit:,}")
