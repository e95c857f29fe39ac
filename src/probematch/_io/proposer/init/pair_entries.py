"""The blocks for a survey's tables of pairs: rules, results, or facts about the pairs."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from probematch._io.description import NEVER, VERDICT_ENDS, Block, Column, Columns, Pairs, Results
from probematch._io.options import ReaderOptions
from probematch._io.proposer.choices import time_of_rows
from probematch._io.proposer.context import Context
from probematch._io.proposer.ends import is_signed
from probematch._io.proposer.init.evidence import rule_named_by
from probematch._io.proposer.init.own_columns import key_words, own_columns_of
from probematch._io.proposer.init.sources import PairSource
from probematch._io.proposer.init.survey import Survey, is_feedback, sources_of
from probematch._io.proposer.labels import is_time, name_of
from probematch._io.proposer.sides import OUR_COLUMNS
from probematch._model.messages import Message
from probematch._model.slot_labels import names_a_time

SIGNS: dict[str, str] = {"-1": NEVER, "0": "", "1": "must"}


@dataclass
class Entry:
    """One block of a proposed programme, with the doubts that must be settled before it runs."""

    block: Block
    doubts: list[Message] = field(default_factory=list)


def pair_entries(
    survey: Survey, under: list[set[str]] | None, sides: list[str] | None
) -> list[Entry]:
    entries: list[Entry] = []
    authors = {_author(x, under) for x in survey.pairs if x.block.position}
    for source in survey.pairs:
        entry = Entry(source.block, source.doubts)
        if source.table is not None:
            entry = (
                _as_verdicts(source, survey)
                or _as_rule(source, survey)
                or _as_results(source, survey)
                or _as_facts(source, survey, entries)
            )
        if isinstance(entry.block, Pairs) and entry.block.position and sides and len(authors) > 1:
            position = f"{sides[_author(source, under)]}_rank"
            entry.block = entry.block.model_copy(update={"position": position})
            if any(getattr(x.block, "position", None) for x in entries):
                both = 'both sides rank. Write `objective = "stable"` under [match], or compute '
                entry.doubts.append(Message(both + "one `rank` under [candidates.columns]"))
        if sides and "donor_of" not in entry.block.columns:
            entry.block = _with_named_ends(
                entry.block, sides[:: -1 if _author(source, under) else 1]
            )
        alike = (
            x
            for x in entries
            if x.block.model_copy(update={"file": entry.block.file}) == entry.block
        )
        if earlier := next(alike, None):
            files = [*earlier.block.files, *entry.block.files]
            earlier.block = earlier.block.model_copy(update={"file": files})
            earlier.doubts += entry.doubts
        else:
            entries.append(entry)
    return entries


def _author(source: PairSource, under: list[set[str]] | None) -> int:
    """The side of a block's end a."""
    if under is None:
        return 0
    a, b = source.under
    return int(len(a & under[1]) + len(b & under[0]) > len(a & under[0]) + len(b & under[1]))


def _ends_only(block: Pairs) -> dict[str, Columns]:
    names = {"a": "a", "b": "b", "donor": "a", "recipient": "b"}
    return {names[name]: column for name, column in block.columns.items() if name in names}


def _as_rule(source: PairSource, survey: Survey) -> Entry | None:
    """A list of signed constraints, or one whose name says that it is a rule."""
    block, table = source.block, source.table
    assert table is not None
    if block.matrix or block.position or len(survey.pairs) + len(survey.people) < 2:
        return None
    plain = block.model_copy(update={"format": None})
    if signed := next(filter(is_signed, table.filled), None):
        columns = _ends_only(block) | {"rule": Column(source=signed.source, values={**SIGNS})}
        doubt = f"in {signed.label}, -1 is taken as never and 1 as must. Check that"
        return Entry(plain.model_copy(update={"columns": columns}), [table.at_header(doubt)])
    name = name_of(block.files[0], table.grid)
    rule = rule_named_by(name)
    if rule is None or block.columns.keys() & {"weight", "probability", "rule", "conflict"}:
        return None
    columns = _ends_only(block) | {"rule": Column(value=rule)}
    doubt = f"only the table's name says that the rule for these pairs is {rule}. Check that"
    doubts = [] if name.casefold() == rule else [table.at_header(doubt)]
    return Entry(block.model_copy(update={"columns": columns}), doubts)


def _as_verdicts(source: PairSource, survey: Survey) -> Entry | None:
    """A feedback form, by its name or its headers, if the pairs may come from elsewhere."""
    block, table = source.block, source.table
    assert table is not None
    if not is_feedback(block.files[0], table) or len(survey.pairs) + len(survey.people) < 2:
        return None
    ends = [x for x in table.filled if x.source in _ends_only(block).values()]
    answers = [x for x in table.filled if x not in ends and x.words and not is_time(x.header)]
    if len(ends) != 2 or not answers:
        return None
    by, about = ends[:: -1 if ends[0].name == "about" else 1]
    result = table.named("result") or min(answers, key=lambda x: len(x.sample))
    columns: dict[str, Columns] = {"by": by.source, "about": about.source, "result": result.source}
    context = Context(ReaderOptions())
    if any(is_time(column.header) for column in table.filled):
        columns["submitted"] = time_of_rows(table, context)
    if (by.name, about.name, result.name) != (*VERDICT_ENDS, "result"):
        context.doubt(
            table.at_header(f"{result.label} is taken as the verdict of {by.label} on ")
            + f"{about.label}. Check that, and give any word but yes and no its `values`"
        )
    return Entry(Results(file=block.file, columns=columns, **table.place), context.doubts)


def _as_results(source: PairSource, survey: Survey) -> Entry | None:
    """A table with results is the worksheet, if the pairs come from elsewhere."""
    block, table = source.block, source.table
    assert table is not None
    others = [x for x in survey.pairs if "result" not in x.block.columns]
    if "result" not in block.columns or not (others or (survey.people and table.named("round"))):
        return None
    columns = _ends_only(block) | {"result": block.columns["result"]}
    columns |= {name: x.source for name in ("round", "slot") if (x := table.named(name))}
    return Entry(Results(file=block.file, columns=columns, **table.place))


def _as_facts(source: PairSource, survey: Survey, earlier: Sequence[Entry]) -> Entry:
    """With its further columns, and another name for a number that an earlier table gives."""
    block, table, doubts = source.block, source.table, list(source.doubts)
    assert table is not None
    columns = dict(block.columns)
    given = {name for x in earlier if isinstance(x.block, Pairs) for name in x.block.columns}
    is_an_export = any(
        x.block.columns.get("weight") == columns.get("weight") and block.header for x in earlier
    )
    if "weight" in given and "weight" in columns and not is_an_export:
        name = key_words(name_of(block.files[0]))
        name = name if name and name not in OUR_COLUMNS | given else f"weight_{len(earlier) + 1}"
        columns[name] = columns.pop("weight")
        doubts.append(
            table.at_header("an earlier table gives the weight, so this one's is called ")
            + f"{name}. Combine them under [candidates.columns], as in "
            + f'`weight = "coalesce(weight, 0) + coalesce({name}, 0)"`'
        )
    is_bare = columns.keys() == {"a", "b"} and all(isinstance(x, str) for x in columns.values())
    if is_bare and len(table) < sum(len(x.ids.ids) for x in survey.people):
        doubts.append(
            table.at_header("these few pairs are taken as the ones that may be matched. If they ")
            + 'must never be, add the column `rule = { value = "never" }`, or "must" if they '
            + "are promised"
        )
    times = [x for x in table.filled if names_a_time(x.header)]
    if block.matrix and len(times) > 1 and all(column.is_flag for column in times):
        doubts.append(
            table.at_header(f"the rows are matched with columns such as {times[0].label}. If ")
            + "those say when each is free to meet, make this a [[people]] block with the "
            + "columns `id` and `slots`, which is the array of those headers"
        )
    if block.header and not (block.matrix or block.position):
        read = sources_of(block, table)
        is_a_form = any(isinstance(x, Column) and x.separator for x in columns.values())
        rest = [x for x in table.filled if x.header and x.sample and x.source not in read]
        own = {} if is_a_form else own_columns_of(rest, {*columns, *given, *OUR_COLUMNS})
        columns |= own
    return Entry(block.model_copy(update={"columns": columns}), doubts)


def _with_named_ends(block: Block, names: Sequence[str]) -> Block:
    renamed = dict(zip("ab", names, strict=True))
    update = {
        key: {renamed.get(name, name): x for name, x in getattr(block, key).items()}
        for key in ("columns", "matrix")
        if hasattr(block, key)
    }
    return block.model_copy(update=update)


def is_only_a_rule(block: Pairs) -> bool:
    return len(block.columns) == 3 and "rule" in block.columns and not block.matrix
