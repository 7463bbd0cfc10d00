"""The start page, the data and the list of functions."""

import datetime
import re

from .blocks import Block, Value, esg
from .page import Page

DATA_ROWS = 2000
STEPS = [
    "Load esgkit64.xll or esgkit32.xll in Excel, or esgkit.oxt in LibreOffice. Until then you see saved values.",
    "Change any blue figure on yellow. Everything else is a formula and follows.",
    "Each table is one formula, in its top left cell. Its heading names the function.",
    "To use your own data, point a formula at your range. A header row and a column of dates are optional.",
    "If a cell shows an error, =ESG.WHY(that cell) gives the cause and the remedy.",
    "A heading turns red when its result has a warning. =ESG.NOTES(the result's first cell) also says what was read.",
]
CONVENTIONS = [
    "Rates, yields and volatilities are decimals. Option prices use continuously compounded rates. Terms are years.",
    "A model is a preset's name or a block of names and values. There are no handles, so a saved workbook is complete.",
    "A scenario depends only on the model, the seed and its number, on any machine.",
    "These sheets show methods on sample data. Their figures are not a basis for any valuation.",
]


def start(page: Page, pages: list[Page]) -> None:
    page.introduce("Economic scenarios, guarantees and long-term volatility, in worksheet formulas.")
    row = page.contents(pages)
    for heading, lines in (("Using this workbook", STEPS), ("Conventions", CONVENTIONS)):
        row = page.prose((row + 1, 1), heading, lines)
    samples = page.table((row + 1, 1), "Data and credits", esg("samples"), "General")
    page.sheet.print_area(0, 0, samples.bottom + 1, 9)


def sheet_date(date: Value) -> Value:
    """A month such as 1987-10 as the serial number of its first day. A year stays as it is."""
    if not isinstance(date, str):
        return date
    return (datetime.date.fromisoformat(f"{date}-01") - datetime.date(1899, 12, 30)).days


def to_excel_digits(value: Value) -> Value:
    """A number with the 15 digits that Excel keeps, so that the cached results are those of the stored data."""
    return float(f"{value:.15g}") if isinstance(value, float) else value


def data(page: Page) -> tuple[Block, Block, Block]:
    """Samples as plain values, as a user's own data would be."""
    page.introduce(
        "The data that the other sheets read.",
        f"Clear a table and paste your own, of up to {DATA_ROWS:,} rows. The start page has the credits.",
    )

    def paste(left: int, heading: str, sample: str, *number_formats: str) -> Block:
        top, _ = page.heading((4, left), heading)
        header, *body = page.library.call("read", sample).rows
        rows = [header, *([sheet_date(date), *map(to_excel_digits, values)] for date, *values in body)]
        for column, (name, number_format) in enumerate(zip(rows[0], number_formats, strict=True)):
            page.put((top, left + column), name, page.format("header", align="right"))
            page.input_list((top + 1, left + column), [row[column] for row in rows[1:]], number_format)
        return Block(page.name, top, left, rows, spare_rows=DATA_ROWS - len(body))

    page.sheet.freeze_panes(6, 0)
    return (
        paste(1, "US stock market", "sample:us_market", "yyyy-mm", "0.0000"),
        paste(4, "A simulated portfolio", "sample:dividends", "yyyy-mm", "#,##0.00", "0.00", "0.00"),
        paste(9, "A simulated economy", "sample:cascade", "0", "0.0000", "#,##0.00", *["0.0000"] * 4),
    )


def functions(page: Page) -> None:
    page.introduce(
        "Every function, with the twenty that most users need first.",
        "Copy a formula's text into an empty cell. Arguments in brackets may be left out.",
    )
    for column, (name, pixels) in enumerate((("signature", 520), ("formula to copy", 620), ("gives", 1300)), 1):
        page.widen(column, pixels)
        page.write((4, column), name, "header")
    ranks = {row[0]: row[3] for row in page.library.call("functions").rows[1:]}
    for row, function in enumerate(sorted(page.library.catalogue(), key=lambda it: ranks[it.name] or len(ranks)), 5):
        names = ", ".join(it.name if it.required else f"[{it.name}]" for it in function.arguments)
        example = esg(function.name, *(as_argument(it.example) for it in function.arguments)).formula("")
        formula = re.sub(r",+\)$", ")", example.replace("_xll.", "="))
        for column, text in enumerate((f"ESG.{function.name.upper()}({names})", formula, function.help), 1):
            page.write((row, column), text)
    page.sheet.print_area(0, 0, 60, 2)


def as_argument(example: str) -> Value:
    if re.fullmatch(r"-?\d{1,9}", example):
        return int(example)
    return float(example) if re.fullmatch(r"-?\d*\.\d+", example) else example or None
