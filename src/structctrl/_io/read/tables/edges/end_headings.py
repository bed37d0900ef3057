"""The pairs of columns whose headings could name the two ends of an edge."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from structctrl._io.read.tables.cells.headings import columns_mentioning, columns_named, words_of

# Headings that say which end drives the other, best first.
SOURCE_WORDS = ("source", "src", "from", "regulator", "tf", "origin", "sender", "pre")
TARGET_WORDS = (
    *("target", "tgt", "trg", "dst", "dest", "destination", "to"),
    *("regulated", "receiver", "recipient", "post"),
)
# Headings that could as well be the names of two states.
DOUBTFUL_PAIRS = (
    *(("u", "v"), ("i", "j"), ("row", "col"), ("row", "column"), ("tail", "head")),
    *(("start", "end"), ("parent", "child"), ("cause", "effect"), ("driver", "driven")),
    *(("source", "sink"), ("tf", "gene"), ("regulator", "gene"), ("prey", "predator")),
    *(("predator", "prey"), ("resource", "consumer"), ("ego", "alter")),
    *(("presynaptic", "postsynaptic"), ("citing", "cited"), ("upstream", "downstream")),
)
_MORE_PAIRS = (
    *(("consumer", "resource"), ("res", "con"), ("con", "res"), ("bait", "prey"), ("f", "t")),
    *(("kinase", "substrate"), ("ligand", "receptor"), ("fbus", "tbus"), ("hv", "lv")),
    ("sending", "receiving"),
)
TWIN_MARKS = (("1", "2"), ("a", "b"), ("i", "j"), ("0", "1"))
NODE_WORDS = {
    *("node", "vertex", "entity", "gene", "protein", "interactor", "bus", "neuron", "cell"),
    *("species", "taxon", "id", "name", "symbol", "junction", "station", "airport", "city"),
    *("country", "user", "person", "author", "actor", "partner", "participant", "molecule"),
    *("region", "area", "site", "state", "item", "uniprot", "terminal", "end", "endpoint"),
}
ATTRIBUTE_WORDS = {
    *("type", "class", "category", "kind", "group", "label", "description", "color", "colour"),
    *("size", "weight", "score", "value", "cost", "count", "length", "lat", "latitude", "lon"),
    *("lng", "longitude", "x", "y", "z", "time", "date", "year", "month", "day", "timestamp"),
    *("age", "organism", "database", "unit"),
}
SIGN_WORDS = {
    *("effect", "sign", "direction", "directed", "mechanism", "regulation", "mode", "mor"),
}
_GLUED_TWIN = re.compile(rf"({'|'.join(sorted(NODE_WORDS))})([abij])")
# The names that R and spreadsheets give to columns that have none.
_DEFAULT_STEMS = {("v",), ("x",), ("col",), ("column",), ("var",), ("field",), ("unnamed",)}
_MOST_COLUMNS = 100


@dataclass(frozen=True)
class Pair:
    """Two columns.

    Attributes:
        is_twin: Whether the headings only number the ends, and so give no direction.
        is_sure: Whether they are the words of a header, and hardly the names of two states.
    """

    columns: tuple[int, int]
    is_twin: bool = False
    is_sure: bool = True


def named_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    """The best columns that are headed as a source and as a target."""
    for search in (columns_named, columns_mentioning):
        sources, targets = search(cells, SOURCE_WORDS), search(cells, TARGET_WORDS)
        if sources and targets and sources[0] != targets[0]:
            return sources[0], targets[0]
    return None


def matching_pairs(cells: Sequence[str]) -> list[Pair]:
    """The headings that are alike but for one word, such as bus0 and bus1, from left to right."""
    headings = [_words(cell) for cell in cells[:_MOST_COLUMNS]]
    column_of = {words: column for column, words in reversed(list(enumerate(headings)))}
    pairs: list[Pair] = []
    for column, words in enumerate(headings):
        for partner, stem, is_twin in _partners(words):
            other = column_of.get(partner, column)
            if other == column or any(column in pair.columns for pair in pairs):
                continue
            if not any(other in pair.columns for pair in pairs):
                is_sure = bool(NODE_WORDS.intersection(stem)) or not is_twin
                pairs.append(Pair((column, other), is_twin and stem not in _DEFAULT_STEMS, is_sure))
    return pairs


def _words(heading: str) -> tuple[str, ...]:
    """The words, without a column number in front, where ENTITYA is entity and a."""
    words = words_of(re.sub(r"^\d+\)", "", heading))
    glued = words and _GLUED_TWIN.fullmatch(words[-1])
    return (*words[:-1], *glued.groups()) if glued else tuple(words)


def _partners(words: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], tuple[str, ...], bool]]:
    """Each heading that would match, the words that it shares, and whether it is a mere twin."""
    for at, word in enumerate(words):
        stem = words[:at] + words[at + 1 :]
        twins = [second for first, second in TWIN_MARKS if first == word and stem]
        others = [second for first, second in DOUBTFUL_PAIRS + _MORE_PAIRS if first == word]
        others = others if stem or len(word) > 1 else []
        for other in (*twins, *others, *(TARGET_WORDS if word in SOURCE_WORDS else ())):
            yield (*words[:at], other, *words[at + 1 :]), stem, other in twins


def is_heading(cell: str) -> bool:
    """Whether the cell is made of words that are usual in a header."""
    words = words_of(cell)
    usual = NODE_WORDS | ATTRIBUTE_WORDS | SIGN_WORDS | {*SOURCE_WORDS, *TARGET_WORDS}
    return bool(words) and all(word in usual and len(word) > 1 for word in words)
