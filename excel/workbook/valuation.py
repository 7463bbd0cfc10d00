"""The valuation workbook: from quotes on its first sheet to reserves and scenario files on its last."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from esgkit._binding import WARNING, Library

from .charts import BLUE, ORANGE, Axis, Line, bar_chart, columns, line_chart
from .page import NAVY, Block, Call, Page, Position, Value, esg, new_workbook

SHEETS = [
    "Start",
    "Quotes",
    "Curve",
    "Calibration",
    "Economy",
    "Tests",
    "Policies",
    "Mortality",
    "Reserve",
    "Stresses",
    "Files",
]
STEPS = [
    "Load the add-in, paste your own figures over the yellow cells, and read the sheets from left to right.",
    "A heading turns red, and says why, if its result carries a warning. ESG.WHY(cell) explains an error.",
    "Every quote, policy and death rate here is invented. No result is a regulatory approval.",
]
FUNDS: dict[str, list[list[Value]]] = {
    "shares": [["model", "lognormal"], ["sigma", 0.2], ["risk_premium", 0.04]],
    "bonds": [["model", "bond-fund"], ["coupon", "par"], ["term", 10]],
    "balanced": [["model", "mix"], ["weight.shares", 0.6], ["weight.bonds", 0.4]],
}
STRESSES = [
    ("rates down", "shift=-0.01"),
    ("rates up", "shift=0.01"),
    ("curve flatter", "twist=-0.005"),
    ("rate volatility", "rate_volatility=1.25"),
    ("fund volatility", "fund_volatility=1.25"),
]
MONEY = "#,##0"
# The rows under a table of quotes that formulas also read.
SPARE_ROWS = 2000
YEARS = Axis("Years", "0")


def typed(
    page: Page, at: Position, rows: Sequence[Sequence[Value]], *number_formats: str, header_rows: int = 1
) -> Block:
    """A table of inputs. There is a number format for each column, and the last serves the rest."""
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            style, number_format = (
                "header" if i < header_rows else "input",
                number_formats[min(j, len(number_formats) - 1)],
            )
            page.write((at[0] + i, at[1] + j), value, style, number_format, is_right=True)
    return Block(page.name, *at, [list(row) for row in rows])


def sample(page: Page, at: str | Position, heading: str, name: str, *number_formats: str) -> Block:
    return typed(page, page.heading(at, heading), page.library.call("read", f"sample:{name}").rows, *number_formats)


def covering(blocks: Sequence[Block]) -> Block:
    """The least range that holds all these blocks of one sheet."""
    top, left = min(block.top for block in blocks), min(block.left for block in blocks)
    width, height = max(block.right for block in blocks) - left + 1, max(block.bottom for block in blocks) - top + 1
    values: list[list[Value]] = [[None] * width for _ in range(height)]
    for block in blocks:
        for i, row in enumerate(block.values, block.top - top):
            values[i][block.left - left : block.right - left + 1] = row
    return Block(blocks[0].sheet, top, left, values)


def quotes(page: Page) -> dict[str, Block]:
    page.introduce(
        "What does the market say today?",
        "Invented quotes, as decimals. Swaption volatilities are normal. Add rows under any table. "
        "ESG.LONG_TERM_VOLATILITY estimates the long end from history.",
    )
    swaps = sample(page, "B5", "Par swaps", "par_swaps", "0", "0.000%", "0")
    inflation = sample(page, swaps.beside, "Inflation swaps", "inflation_swaps", "0", "0.000%")
    levels: list[list[Value]] = [["term", "volatility"], [0.5, 0.165], [1, 0.17], [2, 0.178], [3, 0.183]]
    options = typed(page, page.heading(inflation.beside, "Share options"), levels, "0.0", "0.0%")
    later: list[list[Value]] = [["term", "volatility"], [10, 0.21], [30, 0.24]]
    long_end = typed(page, page.heading(options.beside, "Their long end"), later, "0", "0.0%")
    swaptions = sample(page, long_end.beside, "Swaptions, by expiry and tenor", "swaptions", "General", "0.000%")
    narrow = {"swaps": swaps, "inflation": inflation, "options": options, "long_end": long_end}
    tables = {name: replace(table, spare_rows=SPARE_ROWS) for name, table in narrow.items()}
    return tables | {"swaptions": page.open_ended("Swaptions", swaptions)}


def curve(page: Page, swaps: Block) -> Block:
    page.introduce("What discounts a payment after the last quote?", "Smith and Wilson's method, as EIOPA applies it.")
    inputs = page.inputs(
        "B5",
        "Inputs",
        ("ufr", 0.033, "0.00%", "The ultimate forward rate"),
        ("credit_adjustment", 0.0, "0.00%", "Taken off each quote"),
    )
    fitted = esg("smith_wilson", swaps, "1:60", inputs.entry("ufr"), inputs.part(slice(1, None)))
    table = page.table(inputs.below, "Curve", fitted, "0", "0.000%", "0.0000", "0.000%", "0.000%", "0.000000")
    lines = columns(table, "rate", "forward_rate")
    page.chart("I5", line_chart(page, "Zero and forward rates", table.column("term"), lines, YEARS, Axis("", "0.0%")))
    return table


def calibration(page: Page, market: dict[str, Block], discounting: Block) -> Block:
    page.introduce(
        "Which models reprice those quotes?",
        "Each part stands under its name. Swaps say nothing of inflation's volatility, so that is fixed.",
    )
    fixed = "fix.a=0.1;fix.sigma=0.006;fix.sigma_cpi=0.01;fix.rho=0"
    fits = {
        "rates": esg("fit", market["swaptions"], "g2", None, discounting),
        "inflation": esg("fit", market["inflation"], "jarrow-yildirim", fixed),
    }
    blocks, left = [], 1
    for name in [*fits, *FUNDS]:
        top, _ = page.heading((4, left), "Calibrated: ESG.FIT" if name in fits else "Given")
        blocks.append(typed(page, (top, left), [[name]], "General", header_rows=0))
        if name in fits:
            blocks.append(page.spill((top + 1, left), fits[name], "0.00000"))
        else:
            blocks.append(typed(page, (top + 1, left), FUNDS[name], "General", header_rows=0))
        left = blocks[-1].right + 2
    whole = covering(blocks)
    return Block(whole.sheet, whole.top, whole.left, whole.values, spare_rows=200)


def economy(page: Page, parts: Block, market: dict[str, Block]) -> Block:
    page.introduce(
        "What is the whole model, and where may it go?",
        "ESG.ECONOMY joins the parts. ESG.FIT_FUND then meets the share options, allowing for what rates add.",
    )
    matrix: list[list[Value]] = [["shock", "rates_x", "rates_y"], ["shares", 0, 0.15], ["inflation_real", 0, 0.4]]
    page.widen(1, 240)
    correlations = typed(page, page.heading("B5", "Correlations"), matrix, "General", "0.00")
    joined = esg("fit_fund", esg("economy", parts, correlations), "shares", market["options"], market["long_end"])
    model = page.mixed_table(correlations.below, "Model", joined, spare_rows=200)
    funnel = esg("funnel", model, 30, "0.05,0.5,0.95", "series=zero.10;scenarios=2000")
    table = page.table("F23", "Ten-year yield", funnel, "General", "0", "0.00%")
    names = [str(name) for name in table.values[0][-3:]]
    along = table.part(slice(1, None), slice(1, 2))
    page.chart(
        "F5",
        line_chart(page, "Percentiles of the ten-year yield", along, columns(table, *names), YEARS, Axis("", "0%")),
    )
    return model


def tests(page: Page, model: Block) -> Block:
    page.introduce(
        "Do the scenarios reprice the market?",
        "The scenarios are judged against the model, and the model against the market.",
    )
    page.widen(2, 200)
    inputs = page.inputs(
        "B5",
        "The scenarios of every later sheet",
        ("seed", 1, "0", ""),
        ("sampling", "sobol", "General", "Or random"),
        ("scenarios", 4096, "0", ""),
    )
    table = page.table(
        "B29",
        "Tests",
        esg("market_test", model, None, None, inputs),
        "General",
        "General",
        "0.0#",
        *["0.00000"] * 4,
        "0.0",
        "General",
    )
    page.write((4, 5), "Verdict", "heading")
    page.repeat((5, 5), table.column("overall").part(slice(1)), "heading", "General")
    for at, test, title, number_format in (
        ("B11", ["swaption", "tenor 10"], "Normal volatility of ten-year swaps", "0.00%"),
        ("G11", ["fund_option", "shares"], "Implied volatility of shares", "0%"),
    ):
        places = [place for place, row in enumerate(table.values[1:]) if row[:2] == test]
        rows = slice(places[0], places[-1] + 1)
        lines = [
            Line(name, table.column(name).part(rows), colour, markers_only=name != "model")
            for name, colour in (("market", ORANGE), ("model", NAVY), ("simulated", BLUE))
        ]
        page.chart(
            at, line_chart(page, title, table.column("term").part(rows), lines, YEARS, Axis("", number_format)), 4
        )
    return inputs


def policies(page: Page) -> Block:
    page.introduce(
        "What has been promised?",
        "An invented book. Add any number of rows. The manual gives each column, and the timing of each cash flow.",
    )
    page.widen(9, 220)
    return page.open_ended("Book", sample(page, "B5", "Policies", "policies", "General"))


def mortality(page: Page) -> Block:
    page.introduce("Who will live to claim?", "Invented death rates. Add or paste any number of rows and columns.")
    return page.open_ended("DeathRates", sample(page, "B5", "Mortality", "mortality", "0", "0.000000"))


def reserve(page: Page, model: Block, book: tuple[Block, Block], sampling: Block) -> Block:
    """Gives the header of the policies' values."""
    page.introduce(
        "What is the book worth, and how bad may it get?",
        "Net is claims less fees. The value is risk-neutral, and the tail and the cash flows are real-world.",
    )
    real_world = esg("model", model, "measure=real_world")
    risk = page.table("B8", "Tail", esg("policy_risk", real_world, *book, "0.7,0.95", sampling), MONEY, "0%", MONEY)
    flows = page.table(
        (risk.below[0] + 18, 1), "Cash flows", esg("policy_cash_flows", real_world, *book, sampling), MONEY
    )
    lines = columns(flows, "claims", "fees")
    chart = line_chart(page, "Expected cash flows", flows.column("year"), lines, YEARS, Axis("", MONEY))
    page.chart(f"B{risk.below[0] + 1}", chart)
    # These two tables grow with the book, so nothing lies under either.
    valued = esg("value_policies", model, *book, sampling)
    header = page.table((4, max(risk.right, flows.right) + 2), "Value", valued, MONEY).part(slice(1))
    page.total(page.heading("B5", "Net value of the book"), valued, "net", header, MONEY)
    return header


def stresses(page: Page, model: Block, book: tuple[Block, Block], sampling: Block, header: Block) -> None:
    page.introduce("What if the market moves?", "Each stress has the same shocks, so a change is almost free of noise.")
    page.widen(2, 160)
    listed = typed(page, page.heading("B5", "Stresses"), [["stress", "options"], *STRESSES], "General")
    left = listed.right + 1
    for offset, name in enumerate(["net", "change", "warnings"]):
        page.write((listed.top, left + offset), name, "header", is_right=True)

    def net_value(row: int, valued_in: Block | Call) -> Block:
        call = esg("value_policies", valued_in, *book, sampling)
        net = page.total((row, left), call, "net", header, MONEY)
        warnings = " | ".join(line for line in call.result(page.library).notes if line.startswith(WARNING))
        page.formula((row, left + 2), f"_xll.ESG.NOTES({net.reference(page.name)},TRUE)", warnings, "plain")
        return net

    page.write((listed.bottom + 1, listed.left), "no stress", is_right=True)
    base = net_value(listed.bottom + 1, model)
    changes: list[list[Value]] = []
    for row, (name, _) in enumerate(STRESSES, listed.top + 1):
        net = net_value(row, esg("stress", model, listed.entry(name)))
        changes.append([float(str(net.values[0][0])) - float(str(base.values[0][0]))])
        page.formula(
            (row, left + 1), f"{net.reference(page.name)}-{base.reference(page.name)}", changes[-1][0], "plain", MONEY
        )
    moved = Block(page.name, listed.top + 1, left + 1, changes)
    page.chart(
        "B14", bar_chart(page, "Change in the net cost", listed.column("stress"), moved, Axis(""), Axis("", MONEY))
    )


def files(page: Page, model: Block, sampling: Block) -> None:
    """ValuationExample.bas reads these cells by their addresses."""
    page.introduce(
        "How do the scenarios reach a projection system?",
        "Import Esgkit.bas and ValuationExample.bas, and run WriteScenarios. It writes and verifies a new folder.",
    )
    page.widen(2, 160)
    inputs = page.inputs(
        "B5",
        "Inputs",
        ("folder", "scenarios", "General", "Beside this workbook, unless it is a whole path"),
        ("steps", 360, "0", "Months"),
        ("options", "every=12", "General", "Those of esgkit export, such as layout=keyed"),
    )
    top, left = page.heading(inputs.below, "From the other sheets")
    page.repeat((top, left), sampling, "plain", "General")
    page.table("B15", "Model", esg("model_json", model), "General")
    page.write((15, 2), " ")


def write_valuation(path: Path, library: Library) -> None:
    with new_workbook(path, "esgkit valuation") as workbook:
        pages = {name: Page(workbook, library, name) for name in SHEETS}
        market = quotes(pages["Quotes"])
        parts = calibration(pages["Calibration"], market, curve(pages["Curve"], market["swaps"]))
        model = economy(pages["Economy"], parts, market)
        sampling = tests(pages["Tests"], model)
        book = policies(pages["Policies"]), mortality(pages["Mortality"])
        stresses(pages["Stresses"], model, book, sampling, reserve(pages["Reserve"], model, book, sampling))
        files(pages["Files"], model, sampling)
        start = pages.pop("Start")
        start.introduce("A whole valuation, from market quotes to the reserve for a book.")
        top, _ = start.heading((start.contents(list(pages.values())) + 1, 1), "Using this workbook")
        for row, line in enumerate(STEPS, top):
            start.write((row, 1), line)
        for page in pages.values():
            page.print_first_screen()
