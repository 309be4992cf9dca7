"""Colouring by one large independent set after another."""

import numpy as np
import pytest

import mhbench
from mhbench.kernels import new_stream
from mhbench.problems.colouring.extraction import Extraction
from mhbench.problems.colouring.problem import Colouring, Graph


def hiding(nodes, classes, density, seed=0):
    """A random graph with no edge between two nodes that are equal modulo `classes`."""
    pairs = np.argwhere(np.triu(np.random.default_rng(seed).random((nodes, nodes)) < density, 1))
    return Graph(nodes, pairs[(pairs[:, 0] - pairs[:, 1]) % classes > 0])


def extracted(graph, evaluations):
    """Its colours, with -1 for none, and the stretches that it took."""
    found = []

    def search(run):
        extraction = Extraction(Colouring().prepare(graph), run, new_stream(run.rng))
        while not extraction.finished:
            extraction.advance()
            run.count()
        found.append(extraction.colours)

    run = mhbench.solve("colouring", graph, search, evaluations=evaluations)
    assert run.status == "no_solution", run.traceback
    return found[0], run.evaluations


@pytest.mark.parametrize("density", [0.0, 0.2, 0.6, 1.0])
@pytest.mark.parametrize("nodes", [1, 2, 9, 40])
def test_each_class_is_independent_and_no_later_node_could_join_it(nodes, density):
    graph = hiding(nodes, nodes, density)
    colours, _ = extracted(graph, 10**6)
    ends = colours[graph.edges]
    assert colours.min() == 0 and (ends[:, 0] != ends[:, 1]).all()
    for node, colour in enumerate(colours):
        assert set(range(colour)) <= set(ends[(graph.edges == node).any(axis=1)].ravel())


def test_it_finds_hidden_classes():
    colours, _ = extracted(hiding(400, 20, 0.5), 10**6)
    assert np.bincount(colours).tolist() == [20] * 20


def test_it_keeps_to_its_share_of_the_budget_or_gives_up_at_once():
    graph = hiding(600, 600, 0.5)
    colours, made = extracted(graph, 300)
    assert colours.min() == 0 and 100 < made < 200
    colours, made = extracted(graph, 50)
    assert (colours.max(), made) == (-1, 2)


def test_of_two_sets_as_large_it_takes_that_with_more_edges():
    """Any two nodes but 0 and 1, or 2 and 3, or 3 and 4, are joined."""
    edges = [(0, 2), (0, 3), (0, 4), (1, 2), (1, 3), (1, 4), (2, 4)]
    for turn in range(5):
        colours, _ = extracted(Graph(5, (np.array(edges) + turn) % 5), 10**6)
        assert np.roll(colours, -turn)[:2].tolist() == [0, 0]


def deepening(calls, after=0):
    """An algorithm that counts some work of its own, and then calls the deeper search."""

    def search(run):
        deeper = run.use(mhbench.LocalSearch)
        run.report(*run.use(mhbench.Construction).greedy(), evaluations=1 + after)
        for _ in range(calls):
            run.report(*deeper.intensify(run.best))

    return search


@pytest.mark.parametrize(
    ("algorithm", "evaluations", "gain"),
    [(None, 400, 2), (deepening(299, after=700), 1000, 2), (deepening(40), 10**6, 0)],
    ids=["default", "late", "seldom"],
)
def test_a_large_graph_gains_by_it_and_no_caller_loses(algorithm, evaluations, gain, monkeypatch):
    def colours():
        graph = hiding(1000, 1000, 0.5)
        return mhbench.solve("colouring", graph, algorithm, evaluations=evaluations).objective

    with_it = colours()
    monkeypatch.setattr("mhbench.problems.colouring.search._STALLED", 10**9)
    assert with_it <= colours() - gain


def test_it_gives_up_once_it_has_used_as_many_colours_as_the_best_solution():
    def search(run):
        run.report(np.arange(300) % 12)
        extraction = Extraction(
            Colouring().prepare(hiding(300, 300, 0.5)), run, new_stream(run.rng)
        )
        while not extraction.finished:
            extraction.advance()
        assert (extraction.colours.min(), extraction.colours.max()) == (-1, 11)

    run = mhbench.solve("colouring", hiding(300, 12, 0.5), search, evaluations=10)
    assert run.status == "ok", run.traceback
