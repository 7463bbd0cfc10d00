"""Lays out a sheet: inputs, live formulas with the library's results as their cached values, and charts."""

import datetime
import functools
import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import xlsxwriter
from esgkit._binding import WARNING, Library
from xlsxwriter.utility import quote_sheetname, xl_cell_to_rowcol, xl_col_to_name, xl_range_abs, xl_rowcol_to_cell

from .blocks import Block, Call, Position, Value

NAVY, GREY, RED = "#1F3864", "#6B7280", "#B91C1C"
FONT = {"font_name": "Arial", "font_size": 10, "valign": "vcenter"}
STYLES: dict[str, dict[str, object]] = {
    "title": {"font_size": 16, "bold": True, "font_color": NAVY},
    "heading": {"font_size": 11, "bold": True, "font_color": NAVY},
    "note": {"font_color": GREY, "font_size": 9},
    "header": {"bold": True, "font_size": 9, "bg_color": "#DDE3EE", "bottom": 1, "bottom_color": NAVY, "shrink": True},
    "input": {"font_color": "#0000FF", "bg_color": "#FFF9E5", "border": 1, "border_color": "#E5DDBF"},
    "link": {"font_color": "#0563C1", "underline": 1},
    "plain": {},
}
ALIGNMENTS: dict[str, dict[str, object]] = {
    "left": {"align": "left"},
    "right": {"align": "right"},
    "indented": {"align": "left", "indent": 1},
}
COLUMN_PIXELS, ROW_PIXELS = 120, 20
# The last row and column that are printed, counted from 0.
LAST_PRINTED_ROW, LAST_PRINTED_COLUMN = 58, 16
# Text runs on beyond its own cell, so even a narrow sheet is printed as far as this column.
LAST_TEXT_COLUMN = 7
LINE_CHARACTERS = 90
# How wide an open-ended table may grow, and how many blank rows it may hold.
MOST_COLUMNS, MOST_GAPS = 100, 1000
# Excel recalculates a file from an earlier version as it opens, which without the add-in would replace every value.
CALCULATED_BY = 191029
SWITCH, RUN, HELD = "Calculation", "run", "held"


@functools.cache
def choices_of(library: Library) -> dict[tuple[str, Value], tuple[str, ...]]:
    """The choices of each option, by its name and any one of them."""
    options = (option for function in library.catalogue() for option in function.options)
    return {(option.name, choice): option.choices for option in options for choice in option.choices}


def is_missing(value: Value) -> bool:
    return isinstance(value, float) and math.isnan(value)


class Recorded:
    """A worksheet that also keeps each call made to it, from which the web add-in builds the same sheet."""

    def __init__(self, sheet: Any) -> None:
        self.sheet = sheet
        self.calls: list[tuple[str, tuple[Any, ...]]] = []

    def __getattr__(self, name: str) -> Any:
        def call(*arguments: Any) -> Any:
            self.calls.append((name, arguments))
            return getattr(self.sheet, name)(*arguments)

        return call


def new_workbook(path: Path, title: str) -> Any:
    """A workbook that shows its stored values until it is recalculated."""
    workbook = xlsxwriter.Workbook(path, {"default_format_properties": FONT})
    # A fixed date makes the file the same on every build.
    workbook.set_properties({"title": title, "created": datetime.datetime(2000, 1, 1)})
    workbook.set_calc_mode("auto", CALCULATED_BY)
    workbook.calc_on_load = False
    return workbook


class Page:
    """One sheet. Each block goes under a heading at `at`, which is a cell's name or another block's side."""

    def __init__(self, workbook: Any, library: Library, name: str) -> None:
        self.workbook = workbook
        self.library = library
        self.name = name
        self.question = ""
        self.sheet = Recorded(workbook.add_worksheet(name))
        self.names: dict[str, str] = {}
        # Whether the switch on the start page holds this sheet's calculations.
        self.is_long = False
        self.charts: list[tuple[Any, str]] = []
        self.used: set[Position] = set()
        self.extent = 0, 0
        self.last_heading: tuple[Position, str] = (0, 0), ""
        self.formats: dict[tuple[str, str, str], Any] = {}
        self.sheet.hide_gridlines(2)
        self.sheet.set_column_pixels(0, 0, 16)
        self.sheet.set_column_pixels(1, 60, COLUMN_PIXELS)
        self.sheet.set_row_pixels(0, 36)
        self.sheet.set_landscape()
        self.sheet.set_paper(9)
        self.sheet.set_margins(0.4, 0.4, 0.4, 0.6)
        self.sheet.set_footer("&L&8esgkit: &A")
        self.sheet.fit_to_pages(1, 1)
        self.write((0, 1), name if name != "Start" else workbook.doc_properties["title"], "title")

    def introduce(self, question: str, method: str = "") -> None:
        """The question that the sheet answers, which the start page repeats, and how it does so."""
        self.question = question
        self.write((1, 1), question)
        self.write((2, 1), method, "note")

    def format(self, style: str, number_format: str = "General", align: str = "left") -> Any:
        if (key := (style, number_format, align)) not in self.formats:
            self.formats[key] = self.workbook.add_format(
                FONT | STYLES[style] | ALIGNMENTS[align] | {"num_format": number_format}
            )
        return self.formats[key]

    def print_first_screen(self) -> None:
        last_row, last_column = self.extent
        last_column = min(max(last_column, LAST_TEXT_COLUMN), LAST_PRINTED_COLUMN)
        self.sheet.print_area(0, 0, min(last_row, LAST_PRINTED_ROW), last_column)

    def widen(self, column: int, pixels: int) -> None:
        self.sheet.set_column_pixels(column, column, pixels)

    def claim(self, top: int, left: int, height: int, width: int) -> None:
        cells = {(top + i, left + j) for i in range(height) for j in range(width)}
        if taken := cells & self.used:
            raise ValueError(f"two things on the sheet {self.name} overlap at {xl_range_abs(*min(taken), *min(taken))}")
        self.used |= cells
        if cells:
            self.extent = max(self.extent[0], top + height - 1), max(self.extent[1], left + width - 1)

    def put(self, at: Position, value: Value, cell_format: Any) -> None:
        """Text is always written as text, even if it looks like a formula or a link."""
        if isinstance(value, int | float):
            self.sheet.write_number(*at, value, cell_format)
        else:
            self.sheet.write_string(*at, value or "", cell_format)

    def write(
        self,
        at: Position,
        value: Value,
        style: str = "plain",
        number_format: str = "General",
        *,
        is_right: bool = False,
    ) -> None:
        self.claim(*at, 1, 1)
        is_right |= style == "input" or isinstance(value, int | float)
        self.put(at, value, self.format(style, number_format, "right" if is_right else "left"))

    def heading(self, at: str | Position, text: str) -> Position:
        """Writes a heading, and gives the cell under it."""
        row, column = xl_cell_to_rowcol(at) if isinstance(at, str) else at
        self.write((row, column), text, "heading")
        self.last_heading = (row, column), text
        return row + 1, column

    def prose(self, at: Position, heading: str, paragraphs: Sequence[str]) -> int:
        """Writes text under a heading, wrapped over as many rows as it needs, and gives the row after it."""
        top, left = self.heading(at, heading)
        lines = [line for text in paragraphs for line in textwrap.wrap(text, LINE_CHARACTERS, subsequent_indent="    ")]
        for row, line in enumerate(lines, top):
            self.write((row, left), line)
        return top + len(lines)

    def inputs(self, at: str | Position, heading: str, *rows: tuple[str, Value, str, str]) -> Block:
        """Rows of a name, a value, its number format and a note."""
        top, left = self.heading(at, heading)
        for row, (name, value, number_format, note) in enumerate(rows, top):
            self.write((row, left), name)
            self.write((row, left + 1), value, "input", number_format)
            self.write((row, left + 2), f"  {note}", "note")
            self.offer((row, left + 1), choices_of(self.library).get((name, value), ()))
        return Block(self.name, top, left, [[name, value] for name, value, _, _ in rows])

    def offer(self, at: Position, choices: Sequence[str], rows: int = 1) -> None:
        """Gives cells a list to choose from. The function that reads them judges anything else that is typed."""
        if choices:
            rule = {"validate": "list", "source": list(choices), "show_error": False}
            self.sheet.data_validation(*at, at[0] + rows - 1, at[1], rule)

    def define(self, name: str, formula: str) -> None:
        self.names[name] = f"={formula}"
        self.workbook.define_name(name, self.names[name])

    def switch(self, at: Position) -> None:
        """The cell that holds the long calculations of every sheet."""
        note = "Choose hold while you paste or edit, so that the long calculations wait"
        cell = self.inputs(at, "Long calculations", ("calculation", RUN, "@", note)).entry("calculation")
        self.offer((cell.top, cell.left), [RUN, "hold"])
        self.define(SWITCH, cell.reference())

    def unless_held(self, formula: str, otherwise: str = HELD) -> str:
        return f'IF({SWITCH}="{RUN}",{formula},"{otherwise}")' if self.is_long else formula

    def input_list(self, at: Position, values: Sequence[Value], number_format: str, *, across: bool = False) -> Block:
        for offset, value in enumerate(values):
            self.write((at[0], at[1] + offset) if across else (at[0] + offset, at[1]), value, "input", number_format)
        return Block(self.name, *at, [list(values)] if across else [[value] for value in values])

    def formula(self, at: Position, formula: str, value: Value, style: str, number_format: str = "General") -> None:
        """One of the sheet's own formulas, with its value."""
        self.claim(*at, 1, 1)
        align = "left" if isinstance(value, str) else "right"
        self.sheet.write_formula(*at, self.unless_held(formula), self.format(style, number_format, align), value)

    def open_ended(self, name: str, table: Block, columns: int = MOST_COLUMNS) -> Block:
        """Names a table with nothing under or just beside it, so that formulas take in whatever is added to it."""
        sheet = quote_sheetname(self.name)
        area = f"{sheet}!${xl_col_to_name(table.left)}:${xl_col_to_name(table.left + columns - 1)}"
        # Calc would pass on every row of a whole column. No table has more rows than filled cells, gaps aside.
        last_row = f"MIN(ROWS({area}),COUNTA({area})+{MOST_GAPS})"
        corner = xl_rowcol_to_cell(table.top, table.left, row_abs=True, col_abs=True)
        self.define(name, f"{sheet}!{corner}:INDEX({area},{last_row},COLUMNS({area}))")
        return replace(table, name=name)

    def array_formula(self, at: Position, formula: str, value: Value, style: str, number_format: str) -> Block:
        """One value, from a formula that works on whole ranges."""
        self.claim(*at, 1, 1)
        shown = self.format(style, number_format, "right")
        self.sheet.write_array_formula(*at, *at, f"{{={self.unless_held(formula)}}}", shown, value)
        return Block(self.name, *at, [[value]])

    def match_formula(self, name: str, among: Block) -> str:
        # Calc finds text in an add-in's result only by a pattern, or once it is joined to other text.
        return f'MATCH("{name}",{among.reference(self.name)}&"",0)'

    def labelled_value(
        self, at: Position, label: str, table: Block, row: str, column: str, number_format: str
    ) -> Block:
        """A value beside its label, found in a table by the names of its row and its column."""
        names, header = table.part(columns=slice(1)), table.part(slice(1))
        formula = (
            f"INDEX({table.reference(self.name)},{self.match_formula(row, names)},{self.match_formula(column, header)})"
        )
        value = next(cells for cells in table.values if cells[0] == row)[table.values[0].index(column)]
        self.write(at, label, "heading")
        return self.array_formula((at[0], at[1] + 2), formula, value, "heading", number_format)

    def contents(self, pages: Sequence["Page"]) -> int:
        """Lists other sheets with their questions, and gives the row after them."""
        self.widen(1, 170)
        top, _ = self.heading("B5", "Sheets")
        for row, other in enumerate(pages, top):
            self.sheet.write_url(row, 1, f"internal:'{other.name}'!A1", self.format("link"), other.name)
            self.write((row, 2), other.question)
        return top + len(pages)

    def repeat(self, at: Position, source: Block, style: str, number_format: str) -> None:
        """Shows other cells again, each by a formula."""
        self.claim(*at, len(source.values), len(source.values[0]))
        for i, row in enumerate(source.values):
            for j, value in enumerate(row):
                formula = source.part(slice(i, i + 1), slice(j, j + 1)).reference(self.name)
                self.sheet.write_formula(
                    at[0] + i, at[1] + j, formula, self.format(style, number_format, "right"), value
                )

    def table(self, at: str | Position, heading: str, call: Call, *number_formats: str, spare_rows: int = 0) -> Block:
        """A result under a heading that names its function."""
        corner = self.heading(at, f"{heading}: ESG.{call.function.upper()}")
        block = self.spill(corner, call, *number_formats)
        self.claim(block.bottom + 1, block.left, spare_rows, len(block.values[0]))
        return replace(block, spare_rows=spare_rows)

    def spill(self, at: Position, call: Call, *number_formats: str) -> Block:
        """A result. There is a number format for each column, and the last serves the rest."""
        values, has_header, notes = call.result(self.library)
        self.show_warnings(at, [line for line in notes if line.startswith(WARNING)])
        block, formula = Block(self.name, *at, values), call.formula(self.name)
        if any(is_missing(value) for row in values for value in row):
            formula = f'_xlfn.IFNA({formula},"")'
            block = replace(block, values=[[None if is_missing(value) else value for value in row] for row in values])
        formula = self.unless_held(formula)
        self.claim(*at, len(values), len(values[0]))
        has_numbers = [any(isinstance(v, float) for v in column[has_header:]) for column in zip(*values, strict=True)]
        for i, row in enumerate(block.values):
            for j, value in enumerate(row):
                number_format, is_header = number_formats[min(j, len(number_formats) - 1)], has_header and i == 0
                align = "right" if has_numbers[j] else "indented" if j else "left"
                cell_format = self.format(
                    "header" if is_header else "plain", "General" if is_header else number_format, align
                )
                if (i, j) == (0, 0):
                    cached = "" if value is None else value
                    self.sheet.write_dynamic_array_formula(*at, block.bottom, block.right, formula, cell_format, cached)
                else:
                    self.put((block.top + i, block.left + j), value, cell_format)
        return block

    def show_warnings(self, result: Position, warnings: list[str]) -> None:
        """Makes the heading above a result end with its warnings, and turn red if it has any."""
        at, text = self.last_heading
        formula = f'"{text}  "&' + self.unless_held(f"_xll.ESG.NOTES({xl_rowcol_to_cell(*result)},TRUE)", "")
        self.sheet.write_formula(*at, formula, self.format("heading"), f"{text}  {' | '.join(warnings)}")
        red = self.workbook.add_format({"font_color": RED})
        self.sheet.conditional_format(
            *at, *at, {"type": "text", "criteria": "containing", "value": WARNING, "format": red}
        )

    def mixed_table(self, at: str | Position, heading: str, call: Call, spare_rows: int = 0) -> Block:
        """A result such as a model, in which counts and tiny numbers may turn up anywhere."""
        block = self.table(at, heading, call, "0.0000", spare_rows=spare_rows)
        first = xl_rowcol_to_cell(block.top, block.left)
        for test, number_format in ((f"{first}=INT({first})", "0"), (f"ABS({first})<0.001", "0.00E+00")):
            shown = self.workbook.add_format({"num_format": number_format})
            rule = {"type": "formula", "criteria": f"={test}", "format": shown, "stop_if_true": True}
            self.sheet.conditional_format(block.top, block.left, block.bottom, block.right, rule)
        return block

    def years(self, table: Block) -> Block:
        """Adds the table's dates as decimal years on its left, for a chart's axis."""
        dates, left = table.column("date"), table.left - 1
        self.write((table.top, left), "year", "header")
        values: list[list[Value]] = [[int(str(d)[:4]) + (int(str(d)[5:7]) - 1) / 12] for (d,) in dates.values]
        self.claim(dates.top, left, len(values), 1)
        for row, (value,) in enumerate(values, dates.top):
            date = xl_rowcol_to_cell(row, table.left)
            formula = f'IF({date}="",NA(),LEFT({date},4)+(MID({date},6,2)-1)/12)'
            self.sheet.write_formula(row, left, formula, self.format("note", "0.00"), value)
        return Block(self.name, dates.top, left, values)

    def grid(self, at: str | Position, heading: str, corner: str) -> Position:
        """Starts a table whose axes are inputs, and gives its corner."""
        top, left = self.heading(at, heading)
        self.write((top, left), corner, "header", is_right=True)
        return top, left

    def chart(self, at: str, chart: Any, columns: int = 5, rows: int = 17) -> None:
        top, left = xl_cell_to_rowcol(at)
        self.claim(top, left, rows, columns)
        chart.set_size({"width": columns * COLUMN_PIXELS - 12, "height": rows * ROW_PIXELS - 6})
        self.sheet.insert_chart(at, chart, {"description": chart.title.name})
        self.charts.append((chart, xl_range_abs(top, left, top + rows - 1, left + columns - 1)))

    def typed(self, at: Position, rows: Sequence[Sequence[Value]], *number_formats: str, header_rows: int = 1) -> Block:
        """A table of inputs. There is a number format for each column, and the last serves the rest."""
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                number_format = number_formats[min(j, len(number_formats) - 1)]
                style = "header" if i < header_rows else "input"
                self.write((at[0] + i, at[1] + j), value, style, number_format, is_right=True)
        return Block(self.name, *at, [list(row) for row in rows])

    def pasted(self, name: str, rows: Sequence[Sequence[Value]], *number_formats: str) -> Block:
        """A table of inputs that has the sheet to itself, so that one of any size may be pasted over it."""
        at = self.heading("B5", "Clear this table, and paste your own of any size at B6")
        return self.open_ended(name, self.typed(at, rows, *number_formats))

    def start_page(self, question: str, others: Sequence["Page"], steps: Sequence[str]) -> None:
        """Makes this the start page of a template."""
        self.introduce(question)
        below = self.contents(others) + 1
        self.switch((below, 1))
        self.prose((below + 3, 1), "Using this workbook", steps)
        for page in [self, *others]:
            page.print_first_screen()
