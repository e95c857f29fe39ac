"""A pytest plugin for NetworkX's own tests: it reports how often each function came to us."""

from collections import Counter

import probematch._networkx as backend
from _probematch_backend_info import FUNCTIONS

calls = Counter()


def counting(name, function):
    def counted(*arguments, **options):
        calls[name] += 1
        return function(*arguments, **options)

    return counted


def pytest_configure():
    for name in FUNCTIONS:
        setattr(backend, name, counting(name, getattr(backend, name)))


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"probematch ran {' '.join(sorted(calls))}")
