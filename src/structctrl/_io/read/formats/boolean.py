"""Boolean models as rules: `b, a & !c` in a .bnet file, and `b* = a and not c` for BooleanNet.

Each name in a rule drives the rule's target. The libraries that read these files simplify the
rules, call other programs, or pass the text to `eval`.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from structctrl._io.read.network import Network, from_names
from structctrl._io.read.source import HEAD_BYTES, Source
from structctrl._io.read.wording import quoted

name = "boolean"

_NAME = r"""[^\s()&|!~^,;=*:"'\[\]{}<>\u00ac\u2227\u2228]+"""
_HEADER = re.compile(
    r'"?targets?"?\s*([,;\t])\s*"?(factors?|functions?|rules?)"?(\s*\1\s*"?probabilities"?)?[\s,;]*',
    re.IGNORECASE,
)
# A rank may stand in front, as in "1: b* = a", and a level behind, as in "b:2, a".
_STARRED = re.compile(rf"(?:\d+ *: *)?({_NAME}) *(?:\* *=|\(t *\+ *1\) *=|'=)(.*)")
_ASSIGNED = re.compile(rf"({_NAME})\s*=(?!=)(.*)")
_LISTED = re.compile(rf'"?({_NAME})(?::\d)?"?\s*[,;\t](.*)')
_PROBABILITY = re.compile(r"[,;\t]\s*[01]?\.?\d+$")
_TOKEN = re.compile(rf"({_NAME})(?::\d|\[-?\w+\]|\(t\))?|&&|\|\||\S")
_LOGIC = re.compile(r"[&|!~^\u00ac\u2227\u2228]|[ (](?:and|or|not|AND|OR|NOT)[ (]")
_JUDGED_LINES = 300
_CONSTANTS = {"0", "1", "true", "false", "random"}
_NEGATIONS = {"!", "~", "not", "\u00ac"}
_OPERATORS = {"&", "&&", "|", "||", "^", "and", "or", "xor", "\u2227", "\u2228"}
# BoolNet's functions of several arguments, some of which are numbers.
_FUNCTIONS = {"all", "any", "maj", "sumis", "sumgt", "sumlt", "timeis", "timegt", "timelt"}


@dataclass(frozen=True)
class _Rule:
    target: str
    operands: list[str]
    has_logic: bool

    def drivers(self, targets: Container[str]) -> list[str]:
        """The operands but the constants. A name such as 1 is none if it has a rule of its own."""
        return [each for each in self.operands if each in targets or each.lower() not in _CONSTANTS]


def recognises(source: Source) -> bool:
    statements = _statements(enumerate(source.head.split("\n")))
    lines = [line for _, line in islice(statements, _JUDGED_LINES)]
    if not lines:
        return False
    if _HEADER.fullmatch(lines[0]):
        return source.suffix == ".bnet" or bool(re.search("(?i)factors|functions", lines[0]))
    if any("=" in line and _STARRED.fullmatch(line) for line in lines):
        return (
            sum(bool(_STARRED.match(line) or _ASSIGNED.match(line)) for line in lines)
            > len(lines) / 2
        )
    if source.suffix == ".bnet" and "," in lines[0] and not lines[0].lower().startswith("source"):
        return True
    # The last line of the head may be cut.
    return _are_rules(lines[:-1] if len(source.head) > HEAD_BYTES / 8 else lines)


def _are_rules(lines: list[str]) -> bool:
    """Whether each line defines a new name, some of them by logic on the others."""
    if not _LOGIC.search("\n".join(lines)):
        return False
    rules = []
    for line in lines:
        try:
            rules.append(_rule(line))
        except ValueError:
            return False
    targets = {rule.target for rule in rules}
    names = [each for rule in rules if rule.has_logic for each in rule.drivers(targets)]
    known = sum(each in targets for each in names)
    return len(targets) == len(rules) and bool(known) and known >= len(names) / 3


def read(source: Source) -> Network:
    statements = list(_statements(source.lines()))
    if statements and _HEADER.fullmatch(statements[0][1]):
        del statements[0]
    is_starred = any(_STARRED.fullmatch(line) for _, line in statements)
    rules, initialised = [], []
    for number, line in statements:
        try:
            if is_starred and not _STARRED.fullmatch(line):
                initialised += _initialised(line)
            else:
                rules.append(_rule(line))
        except ValueError as fault:
            raise source.error(f"{quoted(line)} is no Boolean rule: {fault}.", number) from None
    targets = dict.fromkeys(rule.target for rule in rules)
    edges = [(driver, rule.target) for rule in rules for driver in rule.drivers(targets)]
    network = from_names("a Boolean model", [*targets, *initialised], edges)
    network.direction = "each name in a rule drives its target"
    network.defined = targets
    return network


def _statements(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for number, line in lines:
        if statement := line.partition("#")[0].strip():
            yield number, statement


def _initialised(line: str) -> list[str]:
    """The names in a statement such as `a = b = True`."""
    *names, value = (part.strip() for part in line.split("="))
    is_value = value.lower() in _CONSTANTS or re.fullmatch(r"\([\d.,\s]*\)", value)
    if not names or not is_value or not all(re.fullmatch(_NAME, each) for each in names):
        raise ValueError("it is neither `name* = rule` nor an initial value")
    return names


def _rule(line: str) -> _Rule:
    parts = _STARRED.fullmatch(line) or _ASSIGNED.fullmatch(line) or _LISTED.fullmatch(line)
    if parts is None:
        raise ValueError("it does not start with a name and a comma or an equals sign")
    expression = _PROBABILITY.sub("", parts[2].strip().rstrip(",;")).strip().strip('"')
    operands: list[str] = []
    # For each open bracket, whether it is a function's.
    brackets: list[bool] = []
    wants_operand, has_logic = True, False
    tokens = [token[1] or token[0] for token in _TOKEN.finditer(expression)]
    for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
        word = token.lower()
        if wants_operand and (word in _NEGATIONS or (word in _FUNCTIONS and after == "(")):
            has_logic = True
        elif wants_operand and word == "(":
            brackets.append(before.lower() in _FUNCTIONS)
        elif wants_operand and word not in _OPERATORS and re.fullmatch(_NAME, token):
            is_count = word.isdigit() and any(brackets[-1:])
            operands += [] if is_count else [token]
            wants_operand = False
        elif not wants_operand and word == ")" and brackets:
            brackets.pop()
        elif not wants_operand and (word in _OPERATORS or (word == "," and any(brackets[-1:]))):
            wants_operand = has_logic = True
        else:
            wanted = "a name" if wants_operand else "an operator"
            raise ValueError(f"{quoted(token)} stands where {wanted} should")
    if wants_operand or brackets:
        raise ValueError("it ends early, and may be truncated")
    return _Rule(parts[1], operands, has_logic)
