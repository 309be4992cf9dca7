"""The layouts that people have."""

import gzip

import numpy as np
import pytest
import vrplib

import mhbench

TIME = [[1, 2, 3], [4, 5, 6]]
MACHINE = [[2, 0, 1], [0, 2, 1]]
TAILLARD_FLOW = """number of jobs, number of machines, initial seed, upper bound and lower bound :
          2           3   873654221        16        12
processing times :
 1 4
 2 5
 3 6
"""
TAILLARD_JOB = """Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound
 2 3 840612802 398197754 18 15
Times
 1 2 3
 4 5 6
Machines
 3 1 2
 1 3 2
"""
OR_LIBRARY = """This file has 2 instances, from pages
391 401
 +++++++++++++++++++++++++++++

 instance first

 +++++++++++++++++++++++++++++
 Somebody's 2x3 instance (Table 1, instance 5)
 2 3
{0}
 +++++++++++++++++++++++++++++

 instance second

 +++++++++++++++++++++++++++++
 Another 2x3 instance
 2 3
{0}
 +++++++++++++ EOF +++++++++++++
"""
FLOW_PAIRS, JOB_PAIRS = "0 1 1 2 2 3\n0 4 1 5 2 6", "2 1 0 2 1 3\n0 4 2 5 1 6"
VRP = """NAME : GEOFF
COMMENT : (Its NODE_COORD_SECTION has: three)
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
3 1 1
2 1.5 2
DEMAND_SECTION
1 0
2 4
3 7
DEPOT_SECTION
 1
 -1
EOF
"""


@pytest.fixture
def read(tmp_path):
    def read(problem, content, **options):
        (path := tmp_path / "a.txt").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return mhbench.load(path, problem, **options).cases

    return read


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("2 3\n1 4\n2 5\n3 6", 1),
        ("2 3\n1 4 2 5 3 6", 1),
        ("2 3\n1 2 3\n4 5 6", 1),
        (f"2 3\n{FLOW_PAIRS}", 1),
        ("2 3\n1 1 2 2 3 3\n1 4 2 5 3 6", 1),
        (TAILLARD_FLOW, 1),
        (3 * TAILLARD_FLOW, 3),
        (OR_LIBRARY.format(FLOW_PAIRS), 2),
    ],
)
def test_flow_shops(read, text, count):
    assert [case.instance.time.tolist() for case in read("flowshop", text)] == [TIME] * count


def test_a_square_flow_shop_says_which_way_it_was_read(read):
    [case] = read("flowshop", "2 2\n1 2\n3 4")
    assert case.instance.time.tolist() == [[1, 3], [2, 4]] and "a machine's times" in case.notes[0]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (f"2 3\n{JOB_PAIRS}", 1),
        (f"#+++\n# instance ft02\n#+++\n# 2x3, 1963\n2 3\n{JOB_PAIRS}", 1),
        ("2 3\n2 1 0\n2 1 3\n0 4 2\n5 1 6", 1),
        ("2 3\n3 1 1 2 2 3\n1 4 3 5 2 6", 1),
        ("2 3\n1 2 3\n4 5 6\n3 1 2\n1 3 2", 1),
        ("2 3\nMachines\n3 1 2\n1 3 2\nTimes\n1 2 3\n4 5 6", 1),
        (2 * TAILLARD_JOB, 2),
        (OR_LIBRARY.format(JOB_PAIRS), 2),
    ],
)
def test_job_shops(read, text, count):
    found = [(x.instance.machine.tolist(), x.instance.time.tolist()) for x in read("jobshop", text)]
    assert found == [(MACHINE, TIME)] * count


def test_captions_say_which_table_is_which_where_the_numbers_cannot(read):
    machines, times = "1 2 3\n2 3 1\n3 1 2\n", "3 3 3\n1 1 1\n2 2 2\n"
    for tables in (f"Machines\n{machines}Times\n{times}", f"Times\n{times}Machines\n{machines}"):
        [case] = read("jobshop", f"3 3\n{tables}")
        assert mhbench.solve("jobshop", case, evaluations=20).objective == 9
        assert not any(note.warning for note in case.notes)


@pytest.mark.parametrize(
    ("problem", "text", "words"),
    [
        ("jobshop", "2 2\n1 2\n2 1\n2 2\n1 1", "a table of times and then"),
        ("jobshop", "2 2\n0 1 1 1\n1 2 0 1", "(machine, time) pairs"),
        ("flowshop", "3 2\n1 2\n3 4 5\n6", "machine by machine"),
    ],
)
def test_a_layout_in_doubt_gets_a_warning(read, problem, text, words):
    note = read(problem, text)[0].notes[0]
    assert note.warning and words in note


def test_a_collections_members_keep_their_names(read, tmp_path):
    names = [case.name for case in read("jobshop", OR_LIBRARY.format(JOB_PAIRS))]
    assert [name.rpartition("/")[2] for name in names] == ["first", "second"]
    with pytest.raises(mhbench.InputError, match="holds no 'third', only first and second"):
        mhbench.load(tmp_path / "a.txt" / "third", "jobshop")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("c made by hand\np edge 4 2\ne 1 2\ne 2 3", None),
        ("p col 4 2\ne 1 2\nc late\ne 2 3\n\n", None),
        ("p edge 4 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2", "both ways"),
        ("p edge 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2", "both ways"),
        ("p edge 4 4\ne 1 2\ne 2 3", "half as many"),
        ("p edge 4 3\ne 1 2\ne 2 3\ne 4 4", "to itself"),
        ("4 2\n1 2 1\n2 3 1", None),
        ("4 2\n1 2\n2 3", None),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n% G0\n4 4 2\n1 2\n2 3", None),
    ],
)
@pytest.mark.parametrize("problem", ["maxcut", "colouring"])
def test_graphs(read, problem, text, note):
    [case] = read(problem, text)
    assert (case.instance.nodes, case.instance.edges.tolist()) == (4, [[0, 1], [1, 2]])
    assert [note in x for x in case.notes] == [True] * bool(note)


def test_weights(read):
    text = "3 3\n1 2 -1\n2 3 2.5\n2 1 4"
    [case] = read("maxcut", text)
    assert case.instance.weight.tolist() == [-1, 2.5, 4] and "repeat" in case.notes[0]
    assert mhbench.solve("maxcut", case, evaluations=5).objective == 5.5
    assert "weights are not used" in read("colouring", text)[0].notes[0]


@pytest.mark.parametrize(
    ("old", "new", "options", "from_depot"),
    [
        ("", "", {}, [0, 3, 1]),  # 2.5 rounds up.
        ("EUC_2D", "CEIL_2D", {}, [0, 3, 2]),
        ("", "", {"rounding": "none"}, [0, 2.5, 2**0.5]),
        ("", "", {"rounding": "down"}, [0, 2, 1]),
        ("DEPOT_SECTION\n 1\n -1\nEOF", "", {}, [0, 3, 1]),
        ("EUC_2D\nCAPACITY : 10", "EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_ROW\ncapacity: 10\nEDGE_WEIGHT_SECTION\n7 8.5\n9", {}, [0, 7, 8.5]),
        ("EUC_2D\nCAPACITY : 10", "EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_DIAG_ROW\nCAPACITY: 10\nEDGE_WEIGHT_SECTION\n0 7 8 0\n9 0", {}, [0, 7, 8]),
    ],
)  # fmt: skip
def test_routing(read, old, new, options, from_depot):
    instance = read("cvrp", VRP.replace(old, new), **options)[0].instance
    assert instance.distance[0].tolist() == from_depot
    assert (instance.demand.tolist(), instance.capacity) == ([0, 4, 7], 10)


def test_a_depot_that_is_not_first(read):
    [case] = read("cvrp", VRP.replace("1 0\n2 4", "1 4\n2 0").replace(" 1\n -1", "2\n-1"))
    assert case.instance.positions.tolist() == [[1.5, 2], [0, 0], [1, 1]]
    assert case.instance.demand.tolist() == [0, 4, 7] and "node 2 is the depot" in case.notes[-1]


def test_a_fleet_size_is_not_passed_over_in_silence(read):
    [case] = read("cvrp", VRP.replace("CAPACITY", "VEHICLES : 2\nCAPACITY"))
    assert case.notes[0].warning and "VEHICLES is not used" in case.notes[0]


def test_the_public_files_are_read_as_vrplib_reads_them(shared):
    for path in sorted((shared / "classic" / "uchoa").glob("X-n1??-*")):
        ours, theirs = mhbench.load(path, "cvrp").cases[0], vrplib.read_instance(path)
        assert np.array_equal(ours.instance.distance, theirs["edge_weight"].round())
        assert np.array_equal(ours.instance.demand, theirs["demand"])
        assert ours.reference.value > 0


@pytest.mark.parametrize(
    ("problem", "text"),
    [("flowshop", TAILLARD_FLOW), ("jobshop", TAILLARD_JOB), ("cvrp", VRP), ("maxcut", "2 1\n1 2 3\n")],
)  # fmt: skip
def test_however_it_was_saved(read, problem, text):
    forms = [text.encode(), gzip.compress(text.encode()), text.encode("utf-16")]
    forms += [
        text.replace("\n", x).encode("utf-8-sig") + b"\x1a" for x in ("\r\n", "\r", " \t\n\n")
    ]
    assert len({mhbench.content_digest(read(problem, x)[0].instance) for x in forms}) == 1


@pytest.mark.parametrize(
    ("problem", "text", "cause"),
    [
        ("flowshop", "", "no row with the numbers of jobs"),
        ("flowshop", "2 3\n1 4\n2 5\n3", "need 6 times, .* 5 follow"),
        ("flowshop", "2 3\n1 4\n2 5x\n3 6", "row 3: '5x' is not a number"),
        ("flowshop", "2 3\n1 4\n2 -5\n3 6", "not -5"),
        ("flowshop", "1 4 2\n5 3 6", "row 1: expected the numbers of jobs"),
        ("flowshop", f"2 3\n{JOB_PAIRS}", "is this a jobshop file"),
        ("flowshop", TAILLARD_FLOW + TAILLARD_FLOW[:-5], "from row 8"),
        ("jobshop", "2 3\n1 4\n2 5\n3 6", "need 12 numbers"),
        ("jobshop", "2 3\n2 1 0 2 1 3\n0 4 7 5 1 6", "from 0 to 2, not 7"),
        ("jobshop", "2 3\n3 1 2\n1 3 2\n1 2 3\n4 5 6", "a table of times and then one of machines"),
        ("colouring", "p edge 4 3\ne 1 2\ne 2 3", "announces 3 edges, and lists 2"),
        ("colouring", "p edge 4 1\ne 0 1", "row 2: expected nodes numbered from 1 to 4"),
        ("colouring", "p edge 4 1\nn 1 5\ne 1 2", "row 2: expected an edge"),
        ("colouring", "e 1 2", "row 1: expected the numbers of nodes"),
        ("colouring", "p edge 20000 0", "to 10,000"),
        ("maxcut", "3 2\n1 2 1\n2 3", "row 3: expected an edge, as two nodes and a weight"),
        ("maxcut", "3 1\n1 2 nan", "not nan"),
        ("cvrp", "3 10\n0 0", "not a VRPLIB file"),
        ("cvrp", VRP.replace(": CVRP", ": VRPTW"), "only CVRP"),
        ("cvrp", VRP.replace("CAPACITY", "DISTANCE : 9\nCAPACITY"), "'DISTANCE'"),
        ("cvrp", VRP.replace("CAPACITY : 10\n", ""), "no CAPACITY"),
        ("cvrp", VRP.replace("CAPACITY", "CAPACITY: 9\nCAPACITY"), "given twice"),
        ("cvrp", VRP.replace("3 7\n", ""), "DEMAND_SECTION has 4 numbers, and needs 6"),
        ("cvrp", VRP.replace("3 1 1", "2 1 1"), "number its nodes from 1 to 3"),
        ("cvrp", VRP.replace("3 1 1", "3 1 x"), "more than numbers"),
        ("cvrp", VRP.replace(" -1", "2\n-1"), "one node"),
        ("cvrp", VRP.replace("EUC_2D", "GEO"), "not 'GEO'"),
    ],
)
def test_bad_files_name_the_cause(read, problem, text, cause):
    with pytest.raises(mhbench.InputError, match=f"a.txt.*{cause}"):
        read(problem, text)
