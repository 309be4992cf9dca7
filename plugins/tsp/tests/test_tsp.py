import itertools
from pathlib import Path

import numpy as np
import pytest
from mhbench_tsp.cities import Cities

import mhbench

TSPLIB = Path(__file__).resolve().parents[4] / "shared" / "data" / "tsplib"
MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])


def read(tmp_path, head, body, size=3):
    path = tmp_path / "a.tsp"
    path.write_text(f"NAME: a\nTYPE : TSP\nDIMENSION: {size}\n{head}\n{body}\nEOF\n")
    return mhbench.load(path, "tsp").cases[0].instance.distance


@pytest.mark.parametrize(
    ("metric", "point", "expected"),
    [
        ("EUC_2D", "1 1", 1),  # 1.41
        ("EUC_2D", "1.5 2", 3),  # 2.5 rounds up
        ("CEIL_2D", "1 1", 2),
        ("ATT", "10 10", 5),  # sqrt(20) = 4.47, rounded up
        ("ATT", "30 10", 10),  # exactly sqrt(100)
        ("GEO", "1.30 0", 167),  # 1.5 degrees is 166.99 km; add 1 and cut off
        ("GEO", "0 -1.30", 167),
    ],
)
def test_each_metric_has_its_own_rounding(tmp_path, metric, point, expected):
    body = f"NODE_COORD_SECTION\n1 0 0\n2 {point}\n3 9 9"
    assert read(tmp_path, f"EDGE_WEIGHT_TYPE: {metric}", body)[0, 1] == expected


@pytest.mark.parametrize(
    ("form", "numbers"),
    [
        ("FULL_MATRIX", " ".join(map(str, MATRIX.ravel()))),
        ("UPPER_ROW", "1 2 3\n4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_explicit_matrices(tmp_path, form, numbers):
    head = f"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}"
    assert (read(tmp_path, head, f"EDGE_WEIGHT_SECTION\n{numbers}", 4) == MATRIX).all()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("1 0 0\n2 1 1", "row 7: .* needs 9"),
        ("1 0 0\n2 x 1\n3 1 1", "row 7: 'x'"),
        ("1 0 0\n1 1 1\n3 2 2", "1 to 3"),
    ],
)
def test_bad_files_name_the_cause(tmp_path, body, cause):
    with pytest.raises(mhbench.InputError, match=cause):
        read(tmp_path, "EDGE_WEIGHT_TYPE: EUC_2D", f"NODE_COORD_SECTION\n{body}")


@pytest.mark.parametrize("size", range(3, 9))
def test_tiny_instances_are_solved(tmp_path, size):
    points = np.random.default_rng(size).integers(0, 50, (size, 2))
    body = "\n".join(f"{k + 1} {x} {y}" for k, (x, y) in enumerate(points))
    distance = read(tmp_path, "EDGE_WEIGHT_TYPE: EUC_2D", f"NODE_COORD_SECTION\n{body}", size)
    tours = ((0, *rest) for rest in itertools.permutations(range(1, size)))
    optimum = min(distance[tour, np.roll(tour, 1)].sum() for tour in tours)
    assert mhbench.solve("tsp", tmp_path / "a.tsp", evaluations=200).objective == optimum


def test_keeps_the_rules():
    mhbench.check_plugin("tsp")


def test_an_algorithm_that_needs_more_is_refused():
    with pytest.raises(mhbench.InputError, match="macs needs Selection, which tsp does not offer"):
        mhbench.solve("tsp", "tsp-small/1", "macs")


@pytest.mark.skipif(not TSPLIB.exists(), reason="the public files in ../shared/data are absent")
@pytest.mark.parametrize("algorithm", ["as", "acs", "mmas", "ras"])
def test_the_built_in_colonies_solve_a_known_instance(algorithm):
    run = mhbench.solve("tsp", TSPLIB / "kroA100.tsp", algorithm, evaluations=2000)
    assert run.objective == run.reference.value == 21282


@pytest.mark.parametrize("seed", range(30))
def test_any_prices_bound_the_shortest_tour(seed):
    rng = np.random.default_rng(seed)
    count = 3 + seed % 5
    distance = np.triu(rng.integers(50, size=(count, count)), 1)
    cities, bounds = Cities(distance + distance.T), []
    tours = itertools.permutations(range(count))
    optimum = min(cities.distance[tour, np.roll(tour, 1)].sum() for tour in tours)

    def probe(run):
        relaxation = run.use(mhbench.Relaxation)
        bounds.extend(relaxation.solve(rng.normal(0, 20, count))[0] for _ in range(20))

    mhbench.solve("tsp", cities, probe, evaluations=1)
    for algorithm in ("lh", "acs-lh"):
        bounds.append(mhbench.solve("tsp", cities, algorithm, evaluations=200).lower_bound)
    assert len(bounds) == 22
    assert 0.8 * optimum <= max(bounds) <= optimum + 1e-9
