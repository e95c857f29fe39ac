"""What the summary says of how each table was read."""

from dataclasses import replace

import numpy as np

from probematch._io.origin import Columns, ReadSummary
from probematch._io.reader.job import Job
from probematch._io.reader.listing import Listing
from probematch._io.reader.pools import Built
from probematch._io.reader.rows import Rows
from probematch._io.tables.table import quoted
from probematch._io.words import plain
from probematch._model.errors import counted
from probematch._model.errors import listing as in_prose
from probematch._model.exchange import Exchange
from probematch._model.pool import Pool
from probematch._model.verdicts import Verdicts
from probematch._model.vocabulary import Noun

_RULE_LISTS: dict[object, str] = {
    "never": "pairs that are never matched",
    "must": "pairs that must be matched",
}
_MOST_IN_DETAIL = 20  # people whose missing verdicts get a line each
_OF_A_MATRIX = {"row": Noun("row"), "column": Noun("column")}


def summaries_of(job: Job, built: Built, *, has_programme_file: bool) -> list[ReadSummary]:
    """The first gives the size of the pool: that of the programme file, or of the bare pairs."""
    tables = [_of_listing(job, listing) for listing in job.listings]
    contents, notes = _contents(job, built), built.candidates.notes
    if has_programme_file:
        tables.insert(0, ReadSummary(job.name, "a programme", contents, notes=notes))
    else:
        tables[0] = ReadSummary(
            job.name, tables[0].layout, contents, tables[0].columns, notes=notes
        )
    for table in job.known.people:
        if table.is_listed:
            rows, kind = table.rows, "groups" if table.holds_groups else "participants"
            tables.append(
                ReadSummary(rows.table.name, kind, counted(len(rows), "row"), _columns(rows, job))
            )
    for _, listing in job.worksheets:
        rows = listing.rows
        tables.append(ReadSummary(rows.table.name, "results", counted(len(rows), "row")))
    listings = (listing for _, files in job.rule_lists for listing in files)
    for listing, found in zip(listings, job.rule_rows, strict=True):
        contents = counted(len(listing.rows), "row")
        in_pool = int((built.pool.between_ends(found.a, found.b) >= 0).sum())
        if in_pool < len(listing.rows):
            contents += f", of which {counted(in_pool, 'is', 'are')} in the pool"
        rule = listing.rows.columns.get("rule")
        layout = _RULE_LISTS.get(None if rule is None else rule.value, "rules on pairs")
        tables.append(ReadSummary(listing.rows.table.name, layout, contents))
    return tables


def summaries_of_verdicts(job: Job, pool: Pool, verdicts: Verdicts) -> list[ReadSummary]:
    """The last says whose verdicts are missing. None says what anyone's verdict is."""
    *summaries, last = (
        ReadSummary(each.rows.table.name, "verdicts", counted(len(each.rows), "answer"))
        for form in job.feedback
        for each in form.listings
    )
    return [*summaries, replace(last, reminders=_missing(pool, verdicts))]


def _missing(pool: Pool, verdicts: Verdicts) -> list[str]:
    end, pair = np.nonzero(verdicts.missing(pool))
    if not len(pair):
        return []
    headline = f"{counted(len(pair), 'verdict is', 'verdicts are')} missing"
    if not verdicts.is_given.any():
        return [f"{headline}, since nobody has given one yet."]
    ends, label = np.stack([pool.a, pool.b]), pool.people.label
    owed: dict[str, list[str]] = {}
    for author, other in sorted(np.c_[ends[end, pair], ends[1 - end, pair]].tolist()):
        owed.setdefault(label(author), []).append(label(other))
    if len(owed) > _MOST_IN_DETAIL:
        return [f"{headline}, from {in_prose(list(owed), most=len(owed))}."]
    return [f"{headline}:", *(f"{x} has given none on {in_prose(y)}." for x, y in owed.items())]


def _of_listing(job: Job, listing: Listing) -> ReadSummary:
    rows, layout = listing.rows, listing.layout
    if job.is_exchange and not listing.is_format:
        layout = "the arcs of a kidney exchange"
    contents = counted(len(rows), "arc" if job.is_exchange else "pair")
    return ReadSummary(rows.table.name, layout, contents, _columns(rows, job))


def _columns(rows: Rows, job: Job) -> Columns:
    """Someone who has stated the columns need not be told them."""
    if rows.is_stated:
        return Columns()
    features = set(map(plain, job.options.features))
    used = [(header, "feature") for header in rows.read.unused if plain(header) in features]
    unused = [header for header in rows.read.unused if plain(header) not in features]
    return Columns([*rows.read.used, *used], unused)


def _contents(job: Job, built: Built) -> str:
    pool = built.pool
    never = int(pool.never.sum())
    barred = f", of which {never:,} may never be matched" if never else ""
    if isinstance(pool, Exchange):
        donors = int((~pool.is_recipient).sum())
        alone = donors - len(np.unique(pool.paired_donor))
        bands = ", with chances by band of cPRA" if job.options.bands else ""
        return (
            f"{counted(len(pool.a), 'arc')} among {counted(donors, 'donor')} ({alone:,} "
            f"non-directed) and {counted(len(pool.ids) - donors, 'recipient')}{barred}{bands}"
        )
    among = counted(int(pool.served.sum()), "participant")
    if built.side is not None and (job.sides or pool.people.roles):
        names, roles = job.sides or "ab", pool.people.roles
        nouns = (
            roles.nouns
            if roles
            else [Noun.from_header(name) or _OF_A_MATRIX.get(name) for name in names]
        )
        sizes = [int((built.side == end).sum()) for end in (0, 1)]
        among = " and ".join(
            noun.count(size) if noun else f"{size:,} under {quoted(name)}"
            for noun, size, name in zip(nouns, sizes, names, strict=True)
        )
    return f"{counted(len(pool.a), 'pair')} among {among}{barred}"
