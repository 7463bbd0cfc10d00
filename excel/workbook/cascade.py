"""The South African investment model of Şahin and Levitan."""

from .blocks import Block, esg
from .charts import BLUE, ORANGE, PALE, Axis, Line, line_chart
from .page import NAVY, Page

PERCENTILES = [
    ("p0.5", PALE),
    ("p5", BLUE),
    ("p25", NAVY),
    ("p50", ORANGE),
    ("p75", NAVY),
    ("p95", BLUE),
    ("p99.5", PALE),
]
YEARS = 30
RATE = Axis("Annual rate", "0%")
FUNNEL_FORMATS = ("General", "0", "0.00%")


def draw_funnel(page: Page, at: str, title: str, table: Block) -> None:
    lines = [Line(f"{name[1:]}%", table.column(name), colour) for name, colour in PERCENTILES]
    page.chart(at, line_chart(page, title, table.column("year"), lines, Axis("Years ahead", "0", 0, YEARS), RATE))


def funnel_of_doubt(page: Page) -> None:
    page.introduce(
        "Where might South African inflation and interest rates go, if the inflation target holds?",
        "Şahin and Levitan's published parameters, with mean inflation overridden. The rest of the cascade follows it.",
    )
    inputs = page.inputs(
        "B5",
        "Inputs",
        ("preset", "za-2018", "@", ""),
        ("mu_q", 0.045, "0.00%", "Mean inflation; the paper fits 8.09%"),
    )
    page.offer((inputs.top, inputs.left + 1), ["za-2018", "za-2008"])
    page.widen(1, 150)
    page.widen(2, 150)
    overridden = esg("model", inputs.entry("preset"), inputs.entries("mu_q", "mu_q"))
    model = page.mixed_table(inputs.below, "Model", overridden, spare_rows=20)
    inflation = esg("funnel", model, YEARS, None, "series=inflation;scenarios=100000;seed=1")
    first = page.table("F23", "Inflation", inflation, *FUNNEL_FORMATS)
    long_rate = esg("funnel", model, YEARS, None, "series=long_rate;scenarios=100000;seed=1")
    second = page.table(first.below, "The long rate", long_rate, *FUNNEL_FORMATS)
    draw_funnel(page, "F5", "Percentiles of inflation", first)
    draw_funnel(page, "K5", "Percentiles of the long rate", second)


def fit_and_backtest(page: Page, history: Block) -> None:
    page.introduce(
        "How is the cascade fitted to a country's own table, and would it have foreseen the last ten years?",
        "The simulated table on the sheet Data is fitted, backtested from a cut-off, and projected from its last year.",
    )
    inputs = page.inputs(
        "B5",
        "Inputs",
        ("yield_model", "ar1", "@", "A variant"),
        ("dividend_model", "inflation", "@", "Likewise"),
        ("series", "inflation", "@", "The series to backtest and project"),
        ("cutoff", 2008, "0", "The last year that the backtest's fit sees"),
    )
    variants, series = inputs.entries("yield_model", "dividend_model"), inputs.entries("series", "series")
    page.offer((series.top, series.left + 1), ["inflation", "dividend_yield", "long_rate", "short_rate", "real_yield"])
    page.widen(1, 260)
    page.widen(2, 140)
    fit = esg("fit", history, "wilkie", variants)
    fitted = page.mixed_table(inputs.below, "Fitted model", fit, spare_rows=60)

    backtest = esg("backtest", history, "wilkie", inputs.entry("cutoff"), inputs.entries("yield_model", "series"))
    tested = page.table("F23", "Bands and outcomes", backtest, *FUNNEL_FORMATS, spare_rows=10)
    lines = [Line("median", tested.column("median"), NAVY)]
    for level, colour in (("95", BLUE), ("99", PALE)):
        lines += [Line(f"{level}% {side}", tested.column(f"{side}_{level}"), colour) for side in ("lower", "upper")]
    lines.append(Line("actual", tested.column("actual"), ORANGE, markers_only=True))
    page.chart("F5", line_chart(page, "Backtest", tested.column("date"), lines, Axis("Year", "0"), RATE))

    projected = page.table(tested.below, "Projection", esg("funnel", fitted, YEARS, None, series), *FUNNEL_FORMATS)
    draw_funnel(page, "K5", "Percentiles from the end of the data", projected)
