"""Boolean models as truth tables, in the .cnet format of BNS and CANA.

`.v` gives the number of nodes, `.l` a node's label, and `.n` a node's inputs. The tables that
follow have no bearing on the structure. CANA's reader expands the table of a node with k inputs to
2**k rows, and cuts a label at its first space.
"""

from __future__ import annotations

import re

import numpy as np

from structctrl._io.read.names import distinct_names, labels_from
from structctrl._io.read.network import Labels, Network, from_edges
from structctrl._io.read.source import Source
from structctrl._io.read.wording import quoted

name = "cnet"

_TABLE_ROW = re.compile(r"[01\s-]+")
_NUMBER = re.compile(r"[0-9]{1,18}")


def recognises(source: Source) -> bool:
    return bool(re.match(r"\s*\.[vV][ \t]+\d+\s", source.uncommented_head))


def read(source: Source) -> Network:
    size, is_ended = 0, False
    labels: dict[int, str] = {}
    inputs: dict[int, list[int]] = {}
    for number, text in source.lines():
        line = text.strip()
        key, *words = line.partition("#")[0].lower().split() or [""]
        if not key or _TABLE_ROW.fullmatch(line.partition("#")[0]):
            continue
        if key in (".e", ".end"):
            is_ended = True
            break
        if key not in (".v", ".l", ".n") or not words:
            raise source.error(f"{quoted(line)} is no statement of a .cnet file.", number)
        if key == ".v":
            source.check_states(size := _numbers(source, words[:1], 10**18, number)[0], number)
        elif key == ".l":
            labels[_numbers(source, words[:1], size, number)[0]] = "".join(line.split(None, 2)[2:])
        elif words[1:2] != [str(len(words) - 2)]:
            raise source.truncated("this node does not list as many inputs as it declares", number)
        else:
            node, *drivers = _numbers(source, words[:1] + words[2:], size, number)
            inputs.setdefault(node, []).extend(drivers)
    source.check_states(size, are_named=bool(labels))
    if len(inputs) < size and not is_ended:
        raise source.truncated(f"it declares {size:,} nodes but defines {len(inputs):,}")
    sources = [driver - 1 for drivers in inputs.values() for driver in drivers]
    targets = [node - 1 for node, drivers in inputs.items() for _ in drivers]
    network = from_edges("a Boolean model", _states(labels, size), sources, targets)
    network.direction = "each input of a truth table drives its node"
    network.defined = labels.values()
    return network


def _numbers(source: Source, words: list[str], most: int, line: int) -> list[int]:
    for word in words:
        if not _NUMBER.fullmatch(word) or not 1 <= int(word) <= most:
            raise source.error(f"{quoted(word)} is not a number from 1 to the count in `.v`.", line)
    return list(map(int, words))


def _states(labels: dict[int, str], size: int) -> Labels:
    if not labels:
        return np.arange(1, size + 1)
    numbers = list(map(str, range(1, size + 1)))
    return labels_from(distinct_names([labels.get(int(each)) or each for each in numbers], numbers))
