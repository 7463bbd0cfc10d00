"""Long-term volatility."""

from .blocks import Block, esg
from .charts import ORANGE, PALE, Axis, Line, line_chart
from .page import NAVY, Page

PRICES = ("prices", "sample:sp500", "@", "Daily prices. In a formula, a range may stand in its place")
VOLATILITY = Axis("Volatility", "0%")
TERM = Axis("Term in years", "0", 0, 30)


def smiles(table: Block, strikes: slice) -> list[Line]:
    rows = [table.part(slice(i, i + 1)) for i in range(1, len(table.values))]
    return [Line(row.part(columns=slice(0, 1)), row.part(columns=strikes)) for row in rows]


def surface(page: Page) -> None:
    page.introduce(
        "What volatility surface does a price history imply, where no options trade?",
        "Break-even volatility makes delta-hedging through the history profitless. Canonical valuation reweights the "
        "history's returns to price the forward.",
    )
    prices = page.inputs("B5", "Inputs", PRICES).entry("prices")
    page.write((6, 1), "terms")
    terms = page.input_list((6, 2), [1, 2, 3, 5, 7, 10], "0", across=True)
    page.write((7, 1), "moneyness")
    moneyness = page.input_list((7, 2), [0.8, 0.9, 1, 1.1, 1.2], "0.00", across=True)

    formats, strikes = ("0", *["0.00%"] * 5, "#,##0"), slice(1, 6)
    break_even = page.table("B10", "Break-even volatility", esg("bev_surface", prices, terms, moneyness), *formats)
    canonical = page.table(
        break_even.below, "Canonical valuation", esg("cv_surface", prices, terms, moneyness), *formats
    )
    # The sample's early opens only repeat the close before, so no estimator here reads them.
    by_estimator = esg("historical_volatility", prices, "classical,realised,ewma,parkinson")
    page.table(canonical.below, "The whole history, by estimator", by_estimator, "0", "0.00%", "#,##0")
    page.widen(1, 170)
    for at, title, table in (("J5", "Break-even volatility", break_even), ("J23", "Canonical valuation", canonical)):
        along, x = table.part(slice(0, 1), strikes), Axis("Strike over forward", "0.0", 0.8, 1.2)
        page.chart(at, line_chart(page, f"{title}, by term in years", along, smiles(table, strikes), x, VOLATILITY))


def reached(table: Block, name: str) -> Block:
    """A column as far as its method reaches, since a chart would draw the empty text beyond as zero."""
    column = table.column(name)
    return column.part(slice(0, next((i for i, (value,) in enumerate(column.values) if value is None), None)))


def long_term(page: Page) -> None:
    page.introduce(
        "What at-the-money volatility can be defended at 30 years, when quoted options are far shorter?",
        "Every method that the data allow, side by side. A blank is a term beyond the history or the quotes.",
    )
    inputs = page.inputs(
        "B5",
        "Inputs",
        PRICES,
        ("quotes", "sample:option_quotes", "@", "Implied volatilities"),
        ("replicates", 50, "0", "Resampled histories behind the bands"),
        ("confidence", 0.9, "0%", "What each band is meant to cover"),
    )
    page.widen(2, 160)
    call = esg(
        "long_term_volatility",
        inputs.entry("prices"),
        "0.5,1,2,3,5,7,10,15,20,25,30",
        None,
        inputs.entry("quotes"),
        inputs.entries("replicates", "confidence"),
    )
    table = page.table("B30", "Every method, then the bands", call, "General", "0.0", "0.0%")
    methods = [str(name) for name in table.values[0][2:] if not str(name).endswith(("_lower", "_upper"))]
    # The methods that need no quotes come first.
    split = methods.index("market")
    historical = [Line(name.replace("_", " "), reached(table, name)) for name in methods[:split]]
    implied = [
        Line(name.replace("_", " "), reached(table, name), markers_only=name == "market") for name in methods[split:]
    ]
    banded = []
    for name, colour, band in (("break_even", NAVY, PALE), ("canonical", ORANGE, "#F4B183")):
        label = name.replace("_", " ")
        banded.append(Line(label, reached(table, name), colour))
        banded += [
            Line(f"{label}, {end}", reached(table, f"{name}_{end}"), band, dashed=True) for end in ("lower", "upper")
        ]
    for at, title, lines in (
        ("B11", "From the history alone", historical),
        ("G11", "Extrapolated from the quotes", implied),
        ("L11", "Bootstrap bands", banded),
    ):
        page.chart(at, line_chart(page, title, table.column("term"), lines, TERM, VOLATILITY), rows=18)
