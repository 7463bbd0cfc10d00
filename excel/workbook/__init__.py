"""The example workbook. To add a sheet, write a function that fills a `Page` and list it here."""

import datetime
from pathlib import Path

import xlsxwriter
from esgkit._binding import Library

from . import cascade, dividends, equity, reference, volatility
from .page import FONT, Page

SHEETS = [
    "Start",
    "Fit and regimes",
    "Model comparison",
    "Guarantee pricing",
    "Guarantee risk",
    "Funnel of doubt",
    "Cascade fit",
    "Volatility surface",
    "Long-term volatility",
    "Dividend yields",
    "Data",
    "Functions",
]
# Excel recalculates a file from an earlier version as it opens, which without the add-in would replace every value.
CALCULATED_BY = 191029


def write_workbook(path: Path, library: Library) -> None:
    with xlsxwriter.Workbook(path, {"default_format_properties": FONT}) as workbook:
        # A fixed date makes the file the same on every build.
        workbook.set_properties({"title": "esgkit examples", "created": datetime.datetime(2000, 1, 1)})
        workbook.set_calc_mode("auto", CALCULATED_BY)
        workbook.calc_on_load = False
        pages = {name: Page(workbook, library, name) for name in SHEETS}

        returns, portfolio, economy = reference.data(pages["Data"])
        fitted = equity.fit_and_regimes(pages["Fit and regimes"], returns)
        equity.model_comparison(pages["Model comparison"], returns)
        equity.guarantee_pricing(pages["Guarantee pricing"], fitted)
        equity.guarantee_risk(pages["Guarantee risk"], fitted, returns)
        cascade.funnel_of_doubt(pages["Funnel of doubt"])
        cascade.fit_and_backtest(pages["Cascade fit"], economy)
        volatility.surface(pages["Volatility surface"])
        volatility.long_term(pages["Long-term volatility"])
        dividends.dividend_yields(pages["Dividend yields"], portfolio)
        for name in SHEETS[1:-1]:
            pages[name].print_first_screen()
        reference.functions(pages["Functions"])
        reference.start(pages.pop("Start"), list(pages.values()))
