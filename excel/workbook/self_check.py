"""A workbook that tests the add-in in the program that opens it. It stores no results, so none can pass unearned."""

import datetime
from dataclasses import dataclass
from pathlib import Path

import xlsxwriter
from builder.fingerprints import FINGERPRINTS, SCENARIOS, SHIFT
from esgkit._binding import Library
from xlsxwriter.utility import xl_range_abs

from .blocks import esg
from .page import FONT, Page

NOT_RUN = "not run"
FIRST_ROW = 9
BESIDE = "esgkit-self-check.csv"


@dataclass(frozen=True)
class Check:
    name: str
    formula: str
    expected: float | str
    tolerance: float = 0


def published() -> list[Check]:
    """From Hardy, "A regime-switching model of long-term stock returns", to the digits that she prints."""

    def of_option(function: str, strike: int, years: int) -> str:
        return esg(function, "hardy-tse", 100, strike, years, 0.06).formula("")

    puts = [(80, 1, 0.232), (100, 1, 3.275), (120, 1, 14.876), (100, 10, 1.800), (180, 10, 18.198), (260, 10, 50.212)]
    risk = esg("guarantee_risk", "hardy-tse", 100, 100, 10, 0.03, 0.95).formula("")
    return [
        *(Check(f"Hardy's {y}-year put at {k}", of_option("put_price", k, y), price, 5e-4) for k, y, price in puts),
        Check("Hardy's 10-year implied volatility at 180", of_option("implied_volatility", 180, 10), 0.1514, 5e-5),
        Check("Hardy's guarantee: probability of no cost", f"INDEX({risk},2,2)", 0.8827, 1e-4),
        Check("Hardy's guarantee: 95% quantile", f"INDEX({risk},2,3)", 25.9, 0.05),
    ]


def fingerprints(page: Page) -> list[Check]:
    """Each is a sum of the last bits of some scenarios, which a sheet adds exactly."""
    checks = []
    for index, (name, (arguments, expected)) in enumerate(FINGERPRINTS.items()):
        call, left = esg("simulate", *arguments), 1 + 4 * index
        page.write((20, left), name, "heading")
        page.sheet.write_dynamic_array_formula(21, left, 21 + SCENARIOS, left + 2, call.formula(""), None, NOT_RUN)
        shifted = f"{page.name}!{xl_range_abs(22, left + 2, 21 + SCENARIOS, left + 2)}*{SHIFT}"
        checks.append(Check(f"Scenario fingerprint: {name}", f"SUMPRODUCT(INT(MOD({shifted},1)*{SHIFT}))", expected))
    return checks


def behaviour(page: Page) -> list[Check]:
    """What depends on the program, and not on the library."""
    work = f"{page.name}!"
    page.write((4, 1), "A mistake")
    page.sheet.write_formula("C5", esg("model", "hardy-tsx").formula(""), None, NOT_RUN)
    page.write((5, 1), "An unusual model")
    page.sheet.write_formula("C6", esg("model_get", "iln;mu=0.08;sigma=0.04", "mu").formula(""), None, NOT_RUN)
    page.sheet.write_row("T1", ["date", "close"])
    for month in range(1, 13):
        page.sheet.write_formula(month, 19, f"DATE(2007,{month},28)", page.format("plain", "yyyy-mm-dd"), NOT_RUN)
        page.sheet.write_number(month, 20, 100 + month + month % 3)
    page.write((6, 1), "A blank among returns")
    page.sheet.write_column("W1", ["log_return", 0.01, -0.02, 0.03, None, 0.02, 0, -0.01])
    page.sheet.write_formula("C7", '_xll.ESG.FIT(W1:W8,"iln")', None, NOT_RUN)
    page.sheet.write_column("Y1", ["date", 39083, 39084])
    page.sheet.write_column("Z1", ["close", 100, 101])
    from_1900 = f'INDEX(_xll.ESG.TIDY({work}Y1:Z3,"date_system=1900"),2,1)&""'
    return [
        Check("A blank is never a zero", f'COUNT(SEARCH("row 5",_xll.ESG.WHY({work}C7)))', 1),
        Check("A zero is never a blank", f"ROWS(_xll.ESG.TIDY({work}W6:W8))", 4),
        Check("Dates that count from 1900", from_1900, "2007-01-01"),
        Check(f"A relative path, to {BESIDE}", f'INDEX(_xll.ESG.READ("{BESIDE}"),2,1)', 42),
        Check("ESG.WHY gives the cause", f'COUNT(SEARCH("hardy-tse",_xll.ESG.WHY({work}C5)))', 1),
        Check("ESG.NOTES gives a warning", f"LEFT(_xll.ESG.NOTES({work}C6),11)", "warning: mu"),
        Check("This workbook's dates, from 1904", f"LEFT(INDEX(_xll.ESG.TIDY({work}T1:U13),2,1),7)", "2007-01"),
        Check("Whole columns", f'_xll.ESG.MODEL_GET(_xll.ESG.FIT({work}T:U,"iln"),"n")', 11),
    ]


def write_self_check(path: Path, library: Library) -> None:
    path.with_name(BESIDE).write_text("close\n42\n", encoding="ascii")
    with xlsxwriter.Workbook(path, {"default_format_properties": FONT, "date_1904": True}) as workbook:
        workbook.set_properties({"title": "esgkit self-check", "created": datetime.datetime(2000, 1, 1)})
        page, workings = Page(workbook, library, "Self-check"), Page(workbook, library, "Workings")
        page.introduce(
            "Does esgkit give the right numbers in this program?",
            "Load the add-in, enable editing and press Ctrl+Alt+F9 (in Calc, Ctrl+Shift+F9). Please send the project "
            "a picture of this sheet, whatever it shows.",
        )
        workings.introduce("What the checks read. The errors in C5 and C7 are meant.")
        checks = [*published(), *fingerprints(workings), *behaviour(workings)]
        results = xl_range_abs(FIRST_ROW, 4, FIRST_ROW + len(checks) - 1, 4)
        passed = f'COUNTIF({results},"pass")'
        summary = {
            "Result": f'IF({passed}={len(checks)},"pass","FAIL")&": "&{passed}&" of {len(checks)}"',
            "Program": 'INFO("release")&" on "&INFO("osversion")',
            "esgkit": 'INDEX(_xll.ESG.VERSION(),2,2)&" with "&INDEX(_xll.ESG.VERSION(),4,2)',
        }
        for row, (name, formula) in enumerate(summary.items(), 4):
            page.write((row, 1), name, "heading")
            page.sheet.write_formula(row, 2, formula, page.format("plain"), NOT_RUN)
        page.widen(1, 330)
        page.widen(3, 160)
        for column, name in enumerate(("check", "expected", "found", "result"), 1):
            page.write((FIRST_ROW - 1, column), name, "header", is_right=column > 1)
        right = page.format("plain", align="right")
        for row, check in enumerate(checks, FIRST_ROW):
            expected, found = f"C{row + 1}", f"D{row + 1}"
            agrees = f"ABS({found}-{expected})<={check.tolerance:f}" if check.tolerance else f"{found}={expected}"
            page.write((row, 1), check.name)
            page.write((row, 2), check.expected, is_right=True)
            page.sheet.write_array_formula(row, 3, row, 3, f"{{={check.formula}}}", right, NOT_RUN)
            page.sheet.write_formula(row, 4, f'IF(IFERROR({agrees},FALSE),"pass","FAIL")', right, NOT_RUN)
        for word, colour in (("pass", "#15803D"), ("FAIL", "#B91C1C")):
            shown = workbook.add_format({"font_color": colour, "bold": True})
            rule = {"type": "text", "criteria": "begins with", "value": word, "format": shown}
            page.sheet.conditional_format(4, 2, FIRST_ROW + len(checks), 4, rule)
