"""ESG.WHY for Calc.

Calc does not tell an add-in which cell is calling. So failures are kept with their arguments, and a cell's is the one
whose arguments agree with the values and references in that cell's formula.
"""

from __future__ import annotations

import itertools
import re
from collections import OrderedDict
from collections.abc import Callable, Iterator

MOST_RECORDS = 20_000
MOST_CANDIDATES = 3
NO_RECORD = (
    "esgkit has no record of this error. One of the formula's arguments may hold an error; otherwise press "
    "Ctrl+Shift+F9."
)
UNCERTAIN = " (perhaps from a similar formula)"
# Text, a quoted sheet name, a name with its opening bracket, or any other character.
TOKEN = re.compile(r""""(?:[^"]|"")*"|'(?:[^']|'')*'|[\w.]*\(|.""", re.DOTALL)


def calls(formula: str) -> Iterator[tuple[str, list[str]]]:
    """Each call in a formula, inner ones first: its name, and the text of each argument."""
    opened: list[tuple[str, list[int]]] = []
    for match in TOKEN.finditer(formula):
        token = match[0]
        if token == "{" or token.endswith("("):
            opened.append((token[:-1], [match.end() - 1]))
        elif token == ";" and opened:
            opened[-1][1].append(match.start())
        elif token in (")", "}") and opened:
            name, marks = opened.pop()
            marks.append(match.start())
            yield name, [formula[marks[i] + 1 : marks[i + 1]].strip() for i in range(len(marks) - 1)]


def whole_call(text: str) -> tuple[str, list[str]] | None:
    """The name and the arguments of the call that is all of this text, if it is one."""
    tokens = TOKEN.findall(text)
    depths = list(itertools.accumulate(token.endswith("(") - (token == ")") for token in tokens))
    return list(calls(text))[-1] if depths and 0 not in depths[:-1] and depths[0] == 1 and depths[-1] == 0 else None


def method_of(name: str) -> str:
    """The extension's method that a formula calls by this name, which Calc prefixes with the service."""
    return name.rpartition(".")[2].lower()


class Failures:
    """The latest failures. An argument is known by its hash, so that large ranges are not kept."""

    def __init__(self) -> None:
        self.messages: OrderedDict[tuple[str, tuple[int, ...]], str] = OrderedDict()

    def add(self, method: str, fingerprints: tuple[int, ...], message: str) -> None:
        self.messages[method, fingerprints] = message
        self.messages.move_to_end((method, fingerprints))
        if len(self.messages) > MOST_RECORDS:
            self.messages.popitem(last=False)

    def forget(self, method: str, fingerprints: tuple[int, ...]) -> None:
        self.messages.pop((method, fingerprints), None)

    def explain(self, formula: str, fingerprint: Callable[[str], int | None]) -> str:
        """`fingerprint` gives that of an argument's text, or None for an expression, which then matches any value."""
        candidates: dict[str, None] = {}
        for name, arguments in calls(formula):
            if "." not in name:
                continue
            method = method_of(name)
            wanted = [fingerprint(argument) for argument in arguments]
            for (failed, given), message in reversed(self.messages.items()):
                padded = wanted + [fingerprint("")] * (len(given) - len(wanted)) if failed == method else []
                if padded and all(padded[i] in (None, each) for i, each in enumerate(given)):
                    if None not in wanted:
                        return message
                    candidates[message] = None
        if len(candidates) > 1:
            return "One of these, the latest first: " + " | ".join(list(candidates)[:MOST_CANDIDATES])
        return next((message + UNCERTAIN for message in candidates), NO_RECORD)
