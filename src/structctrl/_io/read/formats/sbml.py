"""Logical models in SBML-qual: each input of a transition drives each of its outputs.

libSBML would do, but has no limit on nesting, and the structure needs only four kinds of element.
"""

from __future__ import annotations

from structctrl._io.read.network import Network, from_nodes
from structctrl._io.read.source import Source
from structctrl._io.read.wording import quoted
from structctrl._io.read.xml_reader import XmlReader, root_of

name = "sbml"


class _Document(XmlReader):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.parser.CharacterDataHandler = self._add_text
        self.species: dict[str, str] = {}
        self.edges: list[tuple[str, str]] = []
        self.mentions: dict[str, int] = {}
        self._ends: dict[str, dict[str, None]] = {"input": {}, "output": {}}
        self._text = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text = ""
        if tag == "qualitativeSpecies":
            self.species[self.needed(attributes, "id")] = attributes.get("name", "").strip()
        elif tag == "transition":
            self._ends = {"input": {}, "output": {}}
        elif tag in self._ends and self.path[-3:-2] == ["transition"]:
            species = self.needed(attributes, "qualitativeSpecies")
            self._ends[tag][species] = None
            self.mentions.setdefault(species, self.parser.CurrentLineNumber)

    def end(self, tag: str) -> None:
        # Some programs use a species in a rule without listing it among the inputs.
        if tag == "ci" and self._text.strip() in self.species:
            self._ends["input"][self._text.strip()] = None
        elif tag == "transition":
            inputs, outputs = self._ends.values()
            self.source.check_cells(len(self.edges) + len(inputs) * len(outputs), "edges")
            self.edges += [(driver, driven) for driver in inputs for driven in outputs]

    def _add_text(self, text: str) -> None:
        if self.path[-1] == "ci":
            self._text += text


def recognises(source: Source) -> bool:
    return root_of(source) == "sbml"


def read(source: Source) -> Network:
    document = _Document(source)
    document.parse(source.utf8)
    if not document.species:
        raise source.error(
            "it has no qualitative species, so it is no SBML-qual model. A model of reactions is "
            "not read: save the pattern of its Jacobian as a matrix."
        )
    for species, line in document.mentions.items():
        if species not in document.species:
            raise source.error(f"the species {quoted(species)} is not declared.", line)
    network = from_nodes("an SBML-qual model", document.species, document.edges)
    network.direction = "the inputs of a transition drive its outputs"
    network.defined = {text or key for key, text in document.species.items()}
    return network
