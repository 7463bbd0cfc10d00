"""A template as data for the web add-in, which builds its sheets through Excel's own calls."""

import re
from collections.abc import Iterator
from typing import Any

from workbook.blocks import Position
from workbook.page import FONT, STYLES, Page
from xlsxwriter.utility import xl_col_to_name, xl_range

POINTS_PER_PIXEL = 0.75
WRITES = ("write_number", "write_string", "write_formula", "write_url")
ARRAYS = ("write_array_formula", "write_dynamic_array_formula")


def as_typed(formula: str) -> str:
    """A formula as a user would type it, without the prefixes that a file gives its functions."""
    return "=" + re.sub(r"_xll\.|_xlfn\.", "", formula.removeprefix("{").removesuffix("}").removeprefix("="))


def written(page: Page) -> tuple[dict[Position, str | float], dict[Position, Any]]:
    """What each cell is given, and its format. The cells under a spill have only a format."""
    contents: dict[Position, str | float] = {}
    formats: dict[Position, Any] = {}
    spilled: set[Position] = set()
    for method, given in page.sheet.calls:
        at = (given[0], given[1]) if method in WRITES or method in ARRAYS else None
        if at and method in ARRAYS:
            contents[at], formats[at] = as_typed(given[4]), given[5]
            spilled |= {(i, j) for i in range(at[0], given[2] + 1) for j in range(at[1], given[3] + 1)}
        elif at:
            value, formats[at] = given[4] if method == "write_url" else given[2], given[3]
            if method == "write_formula":
                contents[at] = as_typed(value)
            elif at not in spilled and value != "":
                contents[at] = f"'{value}" if isinstance(value, str) else value
    return contents, formats


def runs(cells: dict[Position, Any], must_be_equal: bool) -> Iterator[tuple[int, int, list[Any]]]:
    """The first row, the column and the values of each unbroken run down a column."""
    top = left = 0
    values: list[Any] = []
    for column, row in sorted((column, row) for row, column in cells):
        value = cells[row, column]
        if values and ((row, column) != (top + len(values), left) or (must_be_equal and value is not values[-1])):
            yield top, left, values
            values = []
        if not values:
            top, left = row, column
        values.append(value)
    yield top, left, values


def style(page: Page, cell_format: Any) -> dict[str, Any]:
    name, number_format, align = next(key for key, known in page.formats.items() if known is cell_format)
    own = FONT | STYLES[name]
    return {
        # A cell that is formatted as text would show a later formula in place of its result.
        "numberFormat": "General" if number_format == "@" else number_format,
        "align": "Right" if align == "right" else "Left",
        "bold": own.get("bold", False),
        "size": own["font_size"],
        "colour": own.get("font_color", "#000000"),
        "fill": own.get("bg_color", ""),
    }


def chart(drawn: Any, area: str) -> dict[str, Any]:
    def series(own: dict[str, Any]) -> dict[str, Any]:
        has_line = not own["line"].get("none")
        colour = str(own["line"].get("color") or own["fill"].get("color") or own["marker"]["fill"]["color"])
        x, y = (own[side].rpartition("!")[2] for side in ("categories", "values"))
        return {
            "name": own["name"] or "",
            "x": x,
            "y": y,
            "colour": "#" + re.findall("[0-9A-F]{6}", colour)[0],
            "hasLine": has_line,
        }

    is_bars = "Column" in type(drawn).__name__
    return {"title": drawn.title.name, "isBars": is_bars, "area": area, "series": [series(own) for own in drawn.series]}


def sheet(page: Page) -> dict[str, Any]:
    def address(top: int, left: int, values: list[Any]) -> str:
        return str(xl_range(top, left, top + len(values) - 1, left))

    def calls(wanted: str) -> list[tuple[Any, ...]]:
        return [given for method, given in page.sheet.calls if method == wanted]

    contents, formats = written(page)
    return {
        "name": page.name,
        "cells": [(address(*run), [[value] for value in run[2]]) for run in runs(contents, False)],
        "styles": [(address(*run), style(page, run[2][0])) for run in runs(formats, True)],
        "widths": [
            (f"{xl_col_to_name(first)}:{xl_col_to_name(last)}", pixels * POINTS_PER_PIXEL)
            for first, last, pixels in calls("set_column_pixels")
        ],
        "lists": [(xl_range(*area), ",".join(rule["source"])) for *area, rule in calls("data_validation")],
        "charts": [chart(*own) for own in page.charts],
    }


def template(pages: list[Page]) -> dict[str, Any]:
    return {"sheets": [sheet(page) for page in pages], "names": [it for page in pages for it in page.names.items()]}
