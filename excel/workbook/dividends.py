"""Do dividend yields predict returns?"""

from .blocks import Block, esg
from .charts import BLUE, ORANGE, Axis, Line, line_chart
from .page import NAVY, Page

# The first returns only start the dynamic model, and have no forecast.
UNFORECAST_RETURNS = 6
REGRESSION = [
    ("horizon", "horizon", "0"),
    ("n", "observations", "0"),
    ("slope_per_point", "slope", "0.0000"),
    ("se_hh", "HH std error", "0.0000"),
    ("r2", "R squared", "0.000"),
    ("p_value", "bootstrap p", "0.000"),
]
FORECASTS = [
    ("horizon", "horizon", "0"),
    ("r2_out", "R squared, out", "0.000"),
    ("constant_loglik", "loglik, constant", "0.0"),
    ("loglik", "loglik, with yield", "0.0"),
    ("mse_ratio", "MSE ratio", "0.000"),
]


def limits(table: Block, lower: str, upper: str) -> list[Line]:
    return [
        Line(f"95% {side}", table.column(name), BLUE, dashed=True)
        for side, name in (("lower", lower), ("upper", upper))
    ]


def dividend_yields(page: Page, portfolio: Block) -> None:
    page.introduce(
        "Do dividend yields predict real returns, and how far can a forecast be trusted?",
        "Blanchard's regressions and dynamic linear model (DLM), on the simulated portfolio on the sheet Data.",
    )
    inputs = page.inputs(
        "B5",
        "Inputs",
        ("horizon", 12, "0", "Months in each return of the DLM"),
        ("window", 240, "0", "Months in each rolling regression"),
    )
    horizon = inputs.entries("horizon", "horizon")
    dlm = esg("fit", portfolio, "dlm", horizon)
    page.table(
        inputs.below, "Forecast of log returns", esg("return_forecast", dlm, 5), "0", "0.00", *["0.0%"] * 4, "0.0"
    )
    study = esg("dividend_study", portfolio)
    regressions = page.mixed_table("B42", "The whole study, by horizon in months", study)
    for at, heading, summary in (
        ("B17", "Regressions, by horizon in months", REGRESSION),
        ("B26", "Out-of-sample fit, and the two DLMs", FORECASTS),
    ):
        top, left = page.heading(at, heading)
        for column, (name, label, number_format) in enumerate(summary, left):
            page.write((top, column), label, "header", is_right=True)
            page.repeat((top + 1, column), regressions.column(name), "plain", number_format)
    rolling = esg("rolling_regression", portfolio, inputs.entry("window"), "shift=12")
    windows = page.table("C51", "Rolling regression", rolling, "0.0000")
    path = page.table("R51", "One-step forecasts", esg("dlm_path", portfolio, horizon), "0.0000")

    lines = [Line("slope", windows.column("beta")), *limits(windows, "beta_lower", "beta_upper")]
    x, y = Axis("End of the window", "0"), Axis("Monthly return per point of yield", "0.00")
    page.chart("J5", line_chart(page, "Rolling slope of returns on yields", page.years(windows), lines, x, y), 6)

    outcomes = Line("return", path.column("return"), ORANGE, markers_only=True)
    lines = [Line("forecast", path.column("forecast"), NAVY), *limits(path, "lower", "upper"), outcomes]
    later = slice(UNFORECAST_RETURNS, None)
    lines = [line._replace(values=line.values.part(later)) for line in lines]
    x, y = Axis("Start of the return", "0"), Axis("Real log return", "0%")
    page.chart("J23", line_chart(page, "DLM forecasts and outcomes", page.years(path).part(later), lines, x, y), 6)
