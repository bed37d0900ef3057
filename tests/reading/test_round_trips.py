"""Seeded networks written in every format: read back whole, and read back damaged."""

import io
import random

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from structctrl._base.errors import FormatError
from structctrl._io.read import read
from structctrl._io.read.catalogue import all_formats
from structctrl._model.system import System

FORMATS = list(all_formats())
NAMES = ["NA", "007", "1e5", "Zürich", "two words", "a,b", "x;y", "<b>", "it's", "泵", "-3", "R&D"]
SPLINTERS = [
    *(b"\n", b"\r", b" ", b"\t", b",", b";", b'"', b"[", b"]", b"<", b">", b"*", b"#", b"%", b"-"),
    *(b"0", b"9", b".", b"e", b"\0", b"\xff", b"\xc2\xb2", b"nan", b"inf", b"9" * 12, b"9" * 5000),
]


def seeded_network(seed):
    """Names, and edges between their positions that touch every name."""
    chance = random.Random(seed)
    names = chance.sample(NAMES, chance.randint(5, len(NAMES)))
    size = len(names)
    edges = [(at, (at + 1) % size) for at in range(size)]
    return names, edges + [(chance.randrange(size), chance.randrange(size)) for _ in range(size)]


def adjacency(names, edges):
    matrix = np.zeros((len(names), len(names)), int)
    matrix[tuple(zip(*edges, strict=True))] = 1
    return matrix


def as_csv(names, edges):
    return "source,target\n" + "".join(f'"{names[u]}","{names[v]}"\n' for u, v in edges)


def as_snap(names, edges):
    return f"# Nodes: {len(names)} Edges: {len(edges)}\n" + "".join(f"{u} {v}\n" for u, v in edges)


def as_table(names, edges):
    rows = zip(names, adjacency(names, edges).astype(str), strict=True)
    return "\n".join(["\t".join(["", *names]), *("\t".join([name, *row]) for name, row in rows)])


def as_sif(names, edges):
    return "".join(f"{names[u]}\tpp\t{names[v]}\n" for u, v in edges)


def as_pajek(names, edges):
    vertices = "".join(f'{at} "{name}"\n' for at, name in enumerate(names, 1))
    arcs = "".join(f"{u + 1} {v + 1}\n" for u, v in edges)
    return f"*Vertices {len(names)}\n{vertices}*Arcs {len(edges)}\n{arcs}"


def by_networkx(generator):
    def write(names, edges):
        networkx = pytest.importorskip("networkx")
        graph = networkx.MultiDiGraph([(names[u], names[v]) for u, v in edges])
        return "\n".join(getattr(networkx, generator)(graph))

    return write


def by_scipy(save):
    def write(names, edges):
        stream = io.BytesIO()
        save(stream, sparse.csc_array(adjacency(names, edges).T.astype(float)))
        return stream.getvalue()

    return write


def as_matpower(names, edges):
    buses = "".join(f"{at + 1} {at % 3 + 1} 0;\n" for at in range(len(names)))
    branches = "".join(f"{u + 1} {v + 1} 0 0 0 0 0 0 0 0 1;\n" for u, v in edges)
    return f"function mpc = grid\nmpc.bus = [\n{buses}];\nmpc.branch = [\n{branches}];"


def save_mat(stream, matrix, **options):
    scipy.io.savemat(stream, {"A": matrix}, **options)


NAMED = {
    "csv": as_csv,
    "table": as_table,
    "sif": as_sif,
    "pajek": as_pajek,
    "gml": by_networkx("generate_gml"),
    "graphml": by_networkx("generate_graphml"),
}
NUMBERED = {
    "snap": as_snap,
    "mtx": by_scipy(scipy.io.mmwrite),
    "npz": by_scipy(sparse.save_npz),
    "mat": by_scipy(save_mat),
    "mat4": by_scipy(lambda stream, matrix: save_mat(stream, matrix, format="4")),
}
WRITERS = NAMED | NUMBERED | {"matpower": as_matpower}


def written(kind, seed):
    content = WRITERS[kind](*seeded_network(seed))
    return content.encode() if isinstance(content, str) else content


def mutated(content, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(content) + 1)
        end = start + chance.choice([0, 1, 1, 1, 5, 40, len(content)])
        copied = content[chance.randrange(start + 1) :][: chance.randrange(30)]
        splinter = chance.choice([b"", copied, chance.randbytes(1), *chance.sample(SPLINTERS, 3)])
        content = content[:start] + splinter + content[end:]
    return content


def outcome(content, **options):
    try:
        return read(io.BytesIO(content), **options)
    except FormatError as refusal:
        return refusal


@pytest.mark.parametrize("kind", [*NAMED, *NUMBERED])
def test_round_trip(files, kind):
    for seed in range(25):
        names, edges = seeded_network(seed)
        expected = {(names[u], names[v]) for u, v in edges} if kind in NAMED else set(edges)
        assert files.edges(written(kind, seed)) == expected


@pytest.mark.parametrize("kind", WRITERS)
def test_mutations_end_in_a_system_or_a_format_error(kind):
    chance, originals = random.Random(kind), [written(kind, seed) for seed in range(4)]
    for _ in range(300):
        content = mutated(chance.choice(originals), chance)
        forced = chance.choice([None, None, None, chance.choice(FORMATS)])
        assert isinstance(outcome(content, format=forced), System | FormatError)


def test_mutated_links_end_in_a_system_or_a_format_error():
    chance, links = random.Random(0), b'Input;State;Cost\nu;1;1,5\n"v";2;1.200,5\nv;3;inf\n'
    for _ in range(500):
        result = outcome(b"1 2\n2 3\n3 1\n", links=io.BytesIO(mutated(links, chance)))
        assert isinstance(result, System | FormatError)


@pytest.mark.parametrize(
    "kind", ["snap", "pajek", "gml", "graphml", "mtx", "npz", "mat", "matpower"]
)
def test_file_that_marks_its_size_or_end_is_refused_when_cut(kind):
    content = written(kind, seed=1)
    cuts = [content[:length] for length in range(40, len(content) - 4, 7)]
    # A Pajek file that ends in a bare heading is a whole network without edges.
    read_anyway = [cut for cut in cuts if isinstance(outcome(cut), System)]
    assert [cut for cut in read_anyway if not cut.rstrip().endswith(b"*Arcs")] == []
