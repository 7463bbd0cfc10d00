"""The example workbook. To add a sheet, write a function that fills a `Page` and list it here."""

from pathlib import Path

from esgkit._binding import Library

from . import cascade, dividends, equity, reference, volatility
from .page import Page, new_workbook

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


def write_workbook(path: Path, library: Library) -> list[Page]:
    with new_workbook(path, "esgkit examples") as workbook:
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
        start, *others = pages.values()
        reference.start(start, others)
    return list(pages.values())
