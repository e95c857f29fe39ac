"""Print results as the Markdown tables that the manual shows."""


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles, text_columns=1):
    """Start a table. The first columns hold text, and the others are aligned as numbers."""
    print()
    print_row(*titles)
    print_row(*["---"] * text_columns, *["---:"] * (len(titles) - text_columns))


def with_error(mean, standard_error, digits=1):
    return f"{mean:z,.{digits}f} ± {standard_error:.{digits}f}"
