"""The valuation workbook: from quotes on its first sheet to reserves and scenario files on its last."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from esgkit._binding import WARNING, Library

from .blocks import Block, Call, Value, esg
from .charts import BLUE, ORANGE, Axis, Line, bar_chart, columns, line_chart
from .page import NAVY, Page, new_workbook

SHEETS = [
    "Start",
    "Swaps",
    "Swaptions",
    "Inflation swaps",
    "Share options",
    "Long end",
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
BENEFITS = ["maturity", "death", "withdrawal", "lifetime", "annuity", "maturity+death", "lifetime+death"]
# How far down a list of choices, or a search of the tests, reaches.
MANY_ROWS = 20_000
YEARS = Axis("Years", "0")


def covering(blocks: Sequence[Block]) -> Block:
    """The least range that holds all these blocks of one sheet."""
    top, left = min(block.top for block in blocks), min(block.left for block in blocks)
    width, height = max(block.right for block in blocks) - left + 1, max(block.bottom for block in blocks) - top + 1
    values: list[list[Value]] = [[None] * width for _ in range(height)]
    for block in blocks:
        for i, row in enumerate(block.values, block.top - top):
            values[i][block.left - left : block.right - left + 1] = row
    return Block(blocks[0].sheet, top, left, values)


def quotes(pages: dict[str, Page]) -> dict[str, Block]:
    def sample(name: str) -> list[list[Value]]:
        return pages["Swaps"].library.call("read", f"sample:{name}").rows

    levels: list[list[Value]] = [["term", "volatility"], [0.5, 0.165], [1, 0.17], [2, 0.178], [3, 0.183]]
    later: list[list[Value]] = [["term", "volatility"], [10, 0.21], [30, 0.24]]
    tables = {
        "swaps": ("Swaps", "What are today's par swap rates?", sample("par_swaps"), ("0", "0.000%", "0")),
        "swaptions": (
            "Swaptions",
            "What normal volatilities do swaptions have, by expiry and tenor?",
            sample("swaptions"),
            ("General", "0.000%"),
        ),
        "inflation": (
            "Inflation swaps",
            "What inflation does the market price?",
            sample("inflation_swaps"),
            ("0", "0.000%"),
        ),
        "options": ("Share options", "What volatilities do options on shares imply?", levels, ("0.0", "0.0%")),
        "long_end": ("Long end", "What volatility is assumed where no options trade?", later, ("0", "0.0%")),
    }
    for sheet, question, _, _ in tables.values():
        pages[sheet].introduce(question, "These figures are invented. Rates and volatilities are decimals.")
    return {
        key: pages[sheet].pasted(sheet.title().replace(" ", "") + "Quotes", rows, *formats)
        for key, (sheet, _, rows, formats) in tables.items()
    }


def curve(page: Page, swaps: Block) -> Block:
    page.introduce("What discounts a payment after the last quote?", "Smith and Wilson's method, as EIOPA applies it.")
    inputs = page.inputs(
        "B5",
        "Inputs",
        ("ufr", 0.033, "0.00%", "The ultimate forward rate"),
        ("credit_adjustment", 0.0, "0.00%", "Taken off each quote"),
    )
    fitted = esg("smith_wilson", swaps, "1:120", inputs.entry("ufr"), inputs.part(slice(1, None)))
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
    page.write((3, 1), "Model of rates")
    family = page.input_list((3, 2), ["g2"], "@")
    page.offer((3, 2), ["g2", "hull-white", "lmm"])
    fits = {
        "rates": esg("fit", market["swaptions"], family, None, discounting),
        "inflation": esg("fit", market["inflation"], "jarrow-yildirim", fixed),
    }
    blocks, left = [], 1
    for name in [*fits, *FUNDS]:
        top, _ = page.heading((5, left), "Calibrated: ESG.FIT" if name in fits else "Given")
        blocks.append(page.typed((top, left), [[name]], "General", header_rows=0))
        if name in fits:
            blocks.append(page.spill((top + 1, left), fits[name], "0.00000"))
        else:
            blocks.append(page.typed((top + 1, left), FUNDS[name], "General", header_rows=0))
        if name == "bonds":
            page.offer((top + 2, left + 1), ["zero", "par"])
        left = blocks[-1].right + 2
    return page.open_ended("Parts", covering(blocks))


def economy(page: Page, parts: Block, market: dict[str, Block]) -> Block:
    page.introduce(
        "What is the whole model, and where may it go?",
        "ESG.ECONOMY joins the parts. ESG.FIT_FUND then meets the share options, allowing for what rates add.",
    )
    matrix: list[list[Value]] = [["shock", "rates_x", "rates_y"], ["shares", 0, 0.15], ["inflation_real", 0, 0.4]]
    page.widen(1, 240)
    correlations = page.typed(page.heading("B5", "Correlations"), matrix, "General", "0.00")
    joined = esg("fit_fund", esg("economy", parts, correlations), "shares", market["options"], market["long_end"])
    model = page.open_ended("Model", page.mixed_table(correlations.below, "Model", joined), 3)
    page.is_long = True
    funnel = esg("funnel", model, 30, "0.05,0.5,0.95", "series=zero.10;scenarios=2000")
    table = page.table("F23", "Ten-year yield", funnel, "General", "0", "0.00%")
    names = [str(name) for name in table.values[0][-3:]]
    along = table.part(slice(1, None), slice(1, 2))
    page.chart(
        "F5",
        line_chart(page, "Percentiles of the ten-year yield", along, columns(table, *names), YEARS, Axis("", "0%")),
    )
    return model


def by_term(page: Page, left: int, table: Block, test: list[str]) -> Block:
    """Some of the tests at the money, for a chart. They are found by name, as their rows move with the quotes."""

    def whole(name: str) -> str:
        return replace(table.column(name).part(slice(1)), spare_rows=MANY_ROWS).reference(page.name)

    names = ["term", "market", "model", "simulated"]
    places = [table.values[0].index(name) for name in names]
    rows = [
        [row[at] for at in places] for row in table.values if row[:2] == test and row[2] in (1, 2, 3, 5, 10, 20, 30)
    ]
    top, _ = page.heading((table.top - 1, left), " ".join(test))
    for offset, name in enumerate(names):
        page.write((top, left + offset), name, "header", is_right=True)
    for row, (term, *values) in enumerate(rows, top + 1):
        page.write((row, left), term)
        is_wanted = f'({whole("test")}&""="{test[0]}")*({whole("of")}&""="{test[1]}")*({whole("term")}={term:g})'
        for offset, (name, value) in enumerate(zip(names[1:], values, strict=True), 1):
            formula = f"INDEX({whole(name)},MATCH(1,{is_wanted},0))"
            page.array_formula((row, left + offset), f'IFERROR({formula},"")', value or "", "plain", "0.00%")
    return Block(page.name, top, left, [list(names), *rows])


def tests(page: Page, model: Block) -> Block:
    page.introduce(
        "Do the scenarios reprice the market?",
        "The scenarios are judged against the model, and the model against the market.",
    )
    page.widen(2, 200)
    page.is_long = True
    inputs = page.inputs(
        "B5",
        "The scenarios of every later sheet",
        ("seed", 1, "0", ""),
        ("sampling", "sobol", "General", ""),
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
    verdict = table.column("overall").part(slice(1))
    page.formula((5, 5), verdict.reference(page.name), verdict.values[0][0], "heading")
    for at, left, test, title, number_format in (
        ("B11", table.right + 2, ["swaption", "tenor 10"], "Normal volatility of ten-year swaps", "0.00%"),
        ("G11", table.right + 7, ["fund_option", "shares"], "Implied volatility of shares", "0%"),
    ):
        drawn = by_term(page, left, table, test)
        lines = [
            Line(name, drawn.column(name), colour, markers_only=name != "model")
            for name, colour in (("market", ORANGE), ("model", NAVY), ("simulated", BLUE))
        ]
        page.chart(at, line_chart(page, title, drawn.column("term"), lines, YEARS, Axis("", number_format)), 4)
    return inputs


def policies(page: Page) -> Block:
    page.introduce("What has been promised?", "An invented book. The manual gives each column, and its timing.")
    page.widen(9, 220)
    book = page.pasted("Book", page.library.call("read", "sample:policies").rows, "General")
    for name, choices in (("benefit", BENEFITS), ("mix", [*FUNDS, "cash"])):
        page.offer((book.top + 1, book.column(name).left), choices, MANY_ROWS)
    return book


def mortality(page: Page) -> Block:
    page.introduce("Who will live to claim?", "Invented death rates.")
    return page.pasted("DeathRates", page.library.call("read", "sample:mortality").rows, "0", "0.000000")


def reserve(page: Page, model: Block, book: tuple[Block, Block], sampling: Block) -> tuple[Block, Block]:
    """Gives the options that value the book as a whole, and the header of that value."""
    page.introduce(
        "What is the book worth, and what reserve does it need?",
        "Net is claims and expenses less fees. The value is risk-neutral, and the rest is real-world.",
    )
    page.is_long = True
    level = page.inputs("B8", "Inputs", ("level", 0.7, "0%", "The reserve is the mean of the scenarios beyond it"))
    page.offer((level.top, level.left + 1), ["70%", "90%", "95%", "98%"])
    top, left = page.heading("H5", "Options")
    page.repeat((top, left), sampling, "plain", "General")
    for offset, word in enumerate(["by", "total"]):
        page.write((top + len(sampling.values), left + offset), word, is_right=True)
    together = Block(page.name, top, left, [*sampling.values, ["by", "total"]])
    whole = page.table(level.below, "Whole book", esg("value_policies", model, *book, together), MONEY)
    real_world = esg("model", model, "measure=real_world")
    tail = esg("policy_risk", real_world, *book, level.entry("level"), sampling)
    risk = page.table(whole.below, "Tail", tail, MONEY, "0%", MONEY)
    page.labelled_value((4, 1), "Net value of the guarantees", whole, "total", "net", MONEY)
    page.labelled_value((5, 1), "Reserve, with the funds: CTE", risk, "reserve", "cte", MONEY)
    # These two tables grow with the book, so nothing lies under either.
    flows = page.table(
        (risk.below[0] + 18, 1), "Cash flows", esg("policy_cash_flows", real_world, *book, sampling), MONEY
    )
    lines = columns(flows, "claims", "fees")
    chart = line_chart(page, "Expected cash flows", flows.column("year"), lines, YEARS, Axis("", MONEY))
    page.chart(f"B{risk.below[0] + 1}", chart)
    page.table((4, whole.right + 2), "Each policy", esg("value_policies", model, *book, sampling), MONEY)
    return together, whole.part(slice(1))


def stresses(page: Page, model: Block, book: tuple[Block, Block], together: Block, header: Block) -> None:
    page.introduce("What if the market moves?", "Each stress has the same shocks, so a change is almost free of noise.")
    page.widen(2, 160)
    page.is_long = True
    listed = page.typed(page.heading("B5", "Stresses"), [["stress", "options"], *STRESSES], "General")
    left = listed.right + 1
    for offset, name in enumerate(["net", "change", "warnings"]):
        page.write((listed.top, left + offset), name, "header", is_right=True)

    def net_value(row: int, valued_in: Block | Call) -> Block:
        call = esg("value_policies", valued_in, *book, together)
        (names, total), _, notes = call.result(page.library)
        formula = f"INDEX({call.formula(page.name)},2,{page.match_formula('net', header)})"
        net = page.array_formula((row, left), formula, total[names.index("net")], "plain", MONEY)
        warnings = " | ".join(line for line in notes if line.startswith(WARNING))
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


def write_valuation(path: Path, library: Library) -> list[Page]:
    with new_workbook(path, "esgkit valuation") as workbook:
        pages = {name: Page(workbook, library, name) for name in SHEETS}
        market = quotes(pages)
        parts = calibration(pages["Calibration"], market, curve(pages["Curve"], market["swaps"]))
        model = economy(pages["Economy"], parts, market)
        sampling = tests(pages["Tests"], model)
        book = policies(pages["Policies"]), mortality(pages["Mortality"])
        stresses(pages["Stresses"], model, book, *reserve(pages["Reserve"], model, book, sampling))
        files(pages["Files"], model, sampling)
        start, *others = pages.values()
        start.start_page("A whole valuation, from market quotes to the reserve for a book.", others, STEPS)
    return list(pages.values())
