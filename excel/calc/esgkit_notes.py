"""ESG.NOTES for Calc. As for ESG.WHY, a cell's calls are known by the arguments in its formula."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING or __package__:
    from .esgkit_cells import WARNING
    from .esgkit_why import MOST_RECORDS, UNCERTAIN, calls, method_of
else:
    from esgkit_cells import WARNING
    from esgkit_why import MOST_RECORDS, UNCERTAIN, calls, method_of

NO_RECORD = "esgkit has no record of this cell's calculation; press Ctrl+Shift+F9."


class Notes:
    """The latest calls of each method, by their arguments: the fingerprint of the result, and the lines."""

    def __init__(self) -> None:
        self.records: dict[str, OrderedDict[tuple[int, ...], tuple[int, tuple[str, ...]]]] = {}

    def add(self, method: str, fingerprints: tuple[int, ...], result: int, lines: tuple[str, ...]) -> None:
        records = self.records.setdefault(method, OrderedDict())
        records[fingerprints] = result, lines
        records.move_to_end(fingerprints)
        if len(records) > MOST_RECORDS:
            records.popitem(last=False)

    def result_of(self, method: str, wanted: list[int | None], blank: int | None) -> int | None:
        """The fingerprint of what a call with exactly these arguments gave, if there was one."""
        records = self.records.get(method, OrderedDict())
        padded = wanted + [blank] * (len(next(iter(records), ())) - len(wanted))
        known = tuple(each for each in padded if each is not None)
        return records[known][0] if known in records else None

    def of_call(self, method: str, wanted: list[int | None], blank: int | None, shown: int) -> list[str]:
        """An argument that is None matches any value. Among the matches, those that gave what is shown come first."""
        records = self.records.get(method)
        if not records:
            return [NO_RECORD]
        wanted = wanted + [blank] * (len(next(iter(records))) - len(wanted))
        known = tuple(each for each in wanted if each is not None)
        if known in records:
            return list(records[known][1])
        found = [records[key] for key in records if all(wanted[i] in (None, each) for i, each in enumerate(key))]
        choices = [lines for result, lines in found if result == shown] or [lines for _, lines in found]
        if not choices:
            return [NO_RECORD]
        seen = dict.fromkeys(line for lines in reversed(choices) for line in lines)
        return [line if all(line in lines for lines in choices) else line + UNCERTAIN for line in seen]

    def recall(self, formula: str, shown: int, fingerprint: Callable[[str], int | None]) -> list[str]:
        """The lines of every call in a formula, warnings first."""
        lines: list[str] = []
        for name, arguments in calls(formula):
            method = method_of(name)
            if method.startswith("esg_") and method not in ("esg_why", "esg_notes"):
                wanted = [fingerprint(argument) for argument in arguments if arguments != [""]]
                lines += self.of_call(method, wanted, fingerprint(""), shown)
        return sorted(dict.fromkeys(lines), key=lambda line: not line.startswith(WARNING))
