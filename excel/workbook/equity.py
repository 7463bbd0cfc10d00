"""Equity return models, and the guarantees that they price."""

from .blocks import Block, esg
from .charts import Axis, Line, bar_chart, columns, line_chart
from .page import Page


def fit_and_regimes(page: Page, returns: Block) -> Block:
    page.introduce(
        "How does the market move between calm and turbulent regimes?",
        "Hardy's regime-switching lognormal model, fitted by maximum likelihood to the returns on the sheet Data.",
    )
    inputs = page.inputs(
        "B5",
        "Inputs",
        ("model", "rsln2", "@", "Two lognormal regimes"),
        ("from", "1956-02", "@", "The first month to use"),
        ("to", "2018-11", "@", "The last month to use"),
    )
    fit = esg("fit", returns, inputs.entry("model"), inputs.entries("from", "to"))
    page.widen(1, 230)
    fitted = page.mixed_table("B23", "Fitted model", fit, spare_rows=80)
    page.table(inputs.below, "Regimes", esg("model_properties", fitted), "General", "0.000")

    period = inputs.entries("from", "to")
    probabilities = esg("regime_probabilities", fitted, returns, period)
    regimes = page.table("G41", "Month by month", probabilities, "General", "0.0000")
    expected = esg("conditional_volatility", fitted, returns, period)
    volatility = page.table(regimes.beside, "Volatility", expected, "General", "0.0000")
    years = page.years(regimes)
    for at, title, lines, y in (
        (
            "F5",
            "Smoothed probability of the turbulent regime",
            columns(regimes, "smoothed_2"),
            Axis("Probability", "0%", 0, 1),
        ),
        ("F23", "Monthly log return", columns(regimes, "log_return"), Axis("Return", "0%")),
        (
            "K5",
            "Volatility expected for each month",
            columns(volatility, "volatility"),
            Axis("Annual volatility", "0%", 0),
        ),
        ("K23", "Residuals, as normal scores", columns(volatility, "residual"), Axis("Score", "0")),
    ):
        page.chart(at, line_chart(page, title, years, lines, Axis("Year", "0"), y))
    return fitted


def model_comparison(page: Page, returns: Block) -> None:
    page.introduce(
        "Which return model fits best, and how much does the choice matter over a long term?",
        "Hardy's Table 2 for the returns on the sheet Data. On her two criteria, larger is better.",
    )
    inputs = page.inputs(
        "B5",
        "Inputs",
        ("from", "1956-02", "@", "The first month to use"),
        ("to", "2018-11", "@", "The last month to use"),
        ("first", "rsln2", "@", "Two models whose term structures are drawn"),
        ("second", "garch", "@", ""),
    )
    period = inputs.entries("from", "to")
    comparison = esg("compare", returns, None, period)
    table = page.table(inputs.below, "Ten models", comparison, *["0"] * 3, *["0.0"] * 3, "0.0E+00", "General")
    x, y = Axis("Model"), Axis("Log-likelihood less k ln(n) / 2", "0")
    page.chart(
        "B24", bar_chart(page, "Schwarz-Bayes criterion", table.column("model"), table.column("hardy_sbc"), x, y)
    )

    lines = []
    for at, name in (("B42", "first"), ("G42", "second")):
        structure = esg("volatility_term_structure", esg("fit", returns, inputs.entry(name), period))
        terms = page.table(at, f"The {name} model", structure, "0.00", "0.00%")
        lines.append(Line(inputs.entry(name), terms.column("volatility")))
    x, y = Axis("Term in years", "0", 0, 50), Axis("Volatility", "0.0%")
    page.chart("G24", line_chart(page, "Volatility of the return over each term", terms.column("term"), lines, x, y))


def guarantee_pricing(page: Page, fitted: Block) -> None:
    page.introduce(
        "What is a maturity guarantee worth, and what volatility does that price imply?",
        "Exact risk-neutral put prices under the model on the sheet Fit and regimes. One formula fills each grid.",
    )
    inputs = page.inputs(
        "B5",
        "Inputs",
        ("fund", 100, "0.00", "Today's value"),
        ("rate", 0.04, "0.00%", "Risk-free, continuously compounded"),
        ("fee", 0.01, "0.00%", "Taken from the fund continuously"),
    )
    fund, rate, fee = (inputs.entry(name) for name in ("fund", "rate", "fee"))
    top, left = page.grid(inputs.below, "Value of the guarantee: ESG.PUT_PRICE", "guarantee \\ years")
    years = page.input_list((top, left + 1), [1, 3, 5, 10, 20], "0", across=True)
    strikes = page.input_list((top + 1, left), range(70, 151, 10), "0")
    prices = page.spill((top + 1, left + 1), esg("put_price", fitted, fund, strikes, years, rate, fee), "0.000")

    top, left = page.grid((prices.bottom + 2, left), "Implied volatility: ESG.IMPLIED_VOLATILITY", "guarantee \\ years")
    page.repeat((top, left + 1), years, "header", "0")
    page.repeat((top + 1, left), strikes, "plain", "0")
    implied = esg("implied_volatility", fitted, fund, strikes, years, rate, fee)
    smile = page.spill((top + 1, left + 1), implied, "0.00%")

    x = Axis("Guaranteed amount", "0", 70, 150)
    for at, grid, title, y in (
        ("I5", prices, "Value of the guarantee, by term in years", Axis("Value", "0")),
        ("I23", smile, "Implied volatility, by term in years", Axis("Volatility", "0.0%")),
    ):
        lines = [Line(years.part(columns=slice(j, j + 1)), grid.part(columns=slice(j, j + 1))) for j in range(5)]
        page.chart(at, line_chart(page, title, strikes, lines, x, y), columns=6)


def guarantee_risk(page: Page, fitted: Block, returns: Block) -> None:
    page.introduce(
        "How much capital does a maturity guarantee need, and how sure is that figure?",
        "Real-world costs at maturity, not discounted, under the model on the sheet Fit and regimes.",
    )
    inputs = page.inputs(
        "B5",
        "Inputs",
        ("fund", 100, "0.00", "Today's value"),
        ("guarantee", 100, "0.00", "The least that is paid at maturity"),
        ("years", 10, "0", "The term"),
        ("rate", 0.04, "0.00%", "Risk-free, for the option prices"),
        ("fee", 0.03, "0.00%", "Taken from the fund continuously"),
        ("level", 0.95, "0.0%", "Of the quantile and CTE in the intervals"),
        ("from", "1956-02", "@", "The first month that the posterior uses"),
        ("draws", 4000, "#,##0", "From the posterior"),
    )
    page.widen(1, 140)
    page.widen(2, 135)
    fund, guarantee, years, rate, fee, level = (inputs.entry(str(row[0])) for row in inputs.values[:6])
    risk = esg("guarantee_risk", fitted, fund, guarantee, years, fee, "0.8,0.85,0.9,0.925,0.95,0.975,0.99")
    exact = page.table(inputs.below, "Exact risk measures", risk, "0.0%", "0.0%", "0.00")
    delta = esg("guarantee_intervals", fitted, fund, guarantee, years, rate, fee, level)
    intervals = page.table(exact.below, "95% intervals by the delta method", delta, "0.000")
    bayes = esg(
        "guarantee_posterior", returns, fund, guarantee, years, rate, fee, level, inputs.entries("from", "draws")
    )
    page.table(intervals.below, "95% credible intervals", bayes, "0.000")

    lines = [Line("quantile", exact.column("quantile")), Line("CTE", exact.column("cte"))]
    x, y = Axis("Level", "0%", 0.8, 1), Axis("Cost", "0")
    page.chart("J5", line_chart(page, "Cost of the guarantee", exact.column("level"), lines, x, y), 6)

    top, left = page.grid("B43", "The index after 120 months: ESG.RSLN_DENSITY", "index")
    page.write((top, left + 1), "density", "header", is_right=True)
    index = page.input_list((top + 1, left), [step / 5 for step in range(1, 41)], "0.0")
    density = page.spill((top + 1, left + 1), esg("rsln_density", fitted, 120, index), "0.0000")
    x, y = Axis("Index, from 1 and before fees", "0", 0, 8), Axis("Density", "0.00")
    page.chart("J23", line_chart(page, "The index after 120 months", index, [Line("density", density)], x, y), 6)
