"""Long-term volatility."""

from .charts import Axis, Line, line_chart
from .page import Page, esg


def surface(page: Page) -> None:
    page.introduce(
        "What volatility surface does a price history imply, where no options trade?",
        "Break-even volatility is the one at which delta-hedging each option through the history made no profit.",
    )
    inputs = page.inputs(
        "B5", "Inputs", ("prices", "sample:sp500", "@", "Daily closes. In the formula, a range may stand here")
    )
    page.write((6, 1), "terms")
    terms = page.input_list((6, 2), [1, 2, 3, 5, 7, 10], "0", across=True)
    page.write((7, 1), "moneyness")
    moneyness = page.input_list((7, 2), [0.8, 0.9, 1, 1.1, 1.2], "0.00", across=True)
    call = esg("bev_surface", inputs.entry("prices"), terms, moneyness)
    table = page.table("B10", "Break-even volatility", call, "0", "0.00%")

    strikes = table.part(slice(0, 1), slice(1, None))
    smiles = [
        Line(table.part(slice(i, i + 1), slice(0, 1)), table.part(slice(i, i + 1), slice(1, None)))
        for i in range(1, len(table.values))
    ]
    x, y = Axis("Strike over forward", "0.0", 0.8, 1.2), Axis("Volatility", "0%")
    page.chart("I5", line_chart(page, "Break-even volatility, by term in years", strikes, smiles, x, y), columns=6)
