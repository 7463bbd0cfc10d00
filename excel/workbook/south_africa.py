"""The South African template: a rand curve, long-term volatility, and the cascade with the user's own means."""

import datetime
import math
from pathlib import Path

from esgkit._binding import Library

from .blocks import Block, Value, esg
from .cascade import FUNNEL_FORMATS, YEARS, draw_funnel
from .charts import Axis, Line, columns, line_chart
from .page import Page, new_workbook
from .valuation import STEPS
from .volatility import TERM, VOLATILITY, reached

SHEETS = ["Start", "Rand swaps", "Rand curve", "Prices", "Volatility", "Cascade"]
SWAPS = [
    (1, 0.072),
    (2, 0.0715),
    (3, 0.0725),
    (5, 0.076),
    (7, 0.081),
    (10, 0.087),
    (15, 0.092),
    (20, 0.093),
    (30, 0.091),
]
DAYS = 16 * 261
INVENTED_SHARES = "gjr;periods_per_year=261;mu=0.0004;omega=2.5e-6;alpha=0.03;beta=0.9;gamma=0.1"


def curve(page: Page, swaps: Block) -> None:
    page.introduce(
        "What discounts a rand payment decades away?", "Smith and Wilson's method, through every liquid quote."
    )
    inputs = page.inputs(
        "B5",
        "Inputs",
        ("ufr", 0.08, "0.00%", "The ultimate forward rate. This one is invented."),
        ("last_liquid_point", 30, "0", "Later quotes are left out"),
    )
    fitted = esg("smith_wilson", swaps, "1:100", inputs.entry("ufr"), inputs.part(slice(1, None)))
    table = page.table(inputs.below, "Curve", fitted, "0", "0.000%", "0.0000", "0.000%", "0.000%", "0.000000", "0")
    lines = columns(table, "rate", "forward_rate")
    axes = Axis("Years", "0", 0, 100), Axis("", "0%", 0.06)
    page.chart("J5", line_chart(page, "Zero and forward rates", table.column("term"), lines, *axes))


def prices(page: Page) -> Block:
    page.introduce("How has the index moved?", "Simulated daily closes. Paste those of the Top40, or of your own fund.")
    path = page.library.call("simulate_path", INVENTED_SHARES, 1, 0, DAYS).rows[1:]
    days = (datetime.date(2010, 1, 1) + datetime.timedelta(number) for number in range(2 * DAYS))
    weekdays = (day.isoformat() for day in days if day.weekday() < 5)
    rows: list[list[Value]] = [
        [day, round(25_000 * float(row[-1] or 0))] for day, row in zip(weekdays, path, strict=False)
    ]
    return page.pasted("Closes", [["date", "close"], *rows], "yyyy-mm-dd", "#,##0")


def volatility(page: Page, closes: Block) -> None:
    page.introduce(
        "What volatility can be defended at terms where no options trade?",
        "Each method that a history allows. A blank is a term beyond it.",
    )
    page.is_long = True
    page.write((4, 1), "terms")
    terms = page.input_list((4, 2), [1, 2, 3, 5, 7, 10, 15, 20, 30], "0", across=True)
    call = esg("long_term_volatility", closes, terms, None, None, "replicates=0")
    table = page.table("B26", "Every method", call, "General", "0", "0.0%")
    lines = [Line(str(name).replace("_", " "), reached(table, str(name))) for name in table.values[0][2:]]
    page.chart("B7", line_chart(page, "Volatility at the money", table.column("term"), lines, TERM, VOLATILITY), 6, 18)


def cascade(page: Page) -> None:
    page.introduce(
        "Where might inflation, rates and dividends go, on your own long-run view?",
        "Şahin and Levitan's model. Their means are those of 1960 to 2018, so give your own.",
    )
    page.widen(1, 160)
    inputs = page.inputs(
        "B5",
        "Inputs",
        ("preset", "za-2018", "@", ""),
        ("inflation", 0.045, "0.00%", "A year, in the long run"),
        ("real dividend growth", 0.015, "0.00%", "A year, above inflation"),
    )
    page.offer((inputs.top, inputs.left + 1), ["za-2018", "za-2008"])
    top, left = page.heading(inputs.below, "As the model has them")
    means: list[list[Value]] = []
    for row, (name, given) in enumerate((("mu_q", "inflation"), ("mu_d", "real dividend growth")), top):
        cell = inputs.entry(given)
        means.append([name, math.log(1 + float(cell.values[0][0] or 0))])
        page.write((row, left), name)
        page.formula((row, left + 1), f"LN(1+{cell.reference(page.name)})", means[-1][1], "plain", "0.0000")
    own = Block(page.name, top, left, means)
    model = page.open_ended(
        "Cascade", page.mixed_table(own.below, "Model", esg("model", inputs.entry("preset"), own)), 2
    )
    page.is_long = True
    at: str | tuple[int, int] = "F41"
    for series, corner in (("inflation", "F5"), ("long_rate", "K5"), ("dividend_growth", "F23"), ("short_rate", "K23")):
        name = series.replace("_", " ")
        funnel = esg("funnel", model, YEARS, None, f"series={series};scenarios=20000")
        table = page.table(at, name.capitalize(), funnel, *FUNNEL_FORMATS)
        draw_funnel(page, corner, f"Percentiles of {name}", table)
        at = table.below


def write_south_africa(path: Path, library: Library) -> list[Page]:
    with new_workbook(path, "esgkit for South Africa") as workbook:
        pages = {name: Page(workbook, library, name) for name in SHEETS}
        swaps = pages["Rand swaps"]
        swaps.introduce("What are today's rand swap rates?", "Invented par rates, with quarterly coupons.")
        quotes: list[list[Value]] = [["term", "par_rate", "coupons_per_year"]]
        quotes += [[term, rate, 4] for term, rate in SWAPS]
        curve(pages["Rand curve"], swaps.pasted("RandSwaps", quotes, "0", "0.00%", "0"))
        volatility(pages["Volatility"], prices(pages["Prices"]))
        cascade(pages["Cascade"])
        steps = [*STEPS[:2], "Every quote and price here is invented. No result is a regulatory approval."]
        start, *others = pages.values()
        start.start_page("A rand curve, long-term volatility, and real-world funnels.", others, steps)
    return list(pages.values())
