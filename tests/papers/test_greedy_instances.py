import networkx as nx
import pytest

import probematch as pm


def test_the_double_bomb_has_the_pairs_and_preferences_of_appendix_b1():
    pool = pm.instances.double_bomb(2, 3)
    graph = nx.Graph(pool.pairs)
    a, b, e, f = ([f"{name}{i}" for i in (1, 2, 3)] for name in "ABEF")
    c, d = ["C1", "C2"], ["D1", "D2"]
    wanted = {}
    for i in range(3):
        wanted |= {a[i]: [b[i]], b[i]: [*e, *c, a[i]], e[i]: [*b, *d, f[i]], f[i]: [e[i]]}
    for i in range(2):
        wanted |= {c[i]: [*b, d[i]], d[i]: [*e, c[i]]}
    assert {name: sorted(graph[name], key=pool.ids.index) for name in pool.ids} == wanted
    assert nx.is_bipartite(graph)
    assert pm.match(pool).size == 2 + 2 * 3


def test_the_dyer_frieze_graph_is_a_complete_bipartite_core_with_pendants():
    pool = pm.instances.dyer_frieze(4)
    core = {(x, y) for x in ("u1", "u2") for y in ("u3", "u4")}
    assert set(pool.pairs) == core | {(f"u{i}", f"v{i}") for i in range(1, 5)}
    assert pool.ids == ("u1", "u2", "u3", "u4", "v1", "v2", "v3", "v4")
    assert (pool.probability == 1).all()


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("double_bomb", (0, 5), "n1 must be"),
        ("double_bomb", (5, 7.5), "n2 must be"),
        ("double_bomb", (10**9, 10**9), "limit"),
        ("dyer_frieze", (7,), "even"),
        ("dyer_frieze", (0,), "at least 2"),
        ("dyer_frieze", (10**6,), "limit"),
    ],
)
def test_a_wrong_size_is_refused(name, arguments, cause):
    with pytest.raises(pm.InputError, match=cause):
        getattr(pm.instances, name)(*arguments)
