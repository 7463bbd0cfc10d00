"""The extension and the workbook, in headless LibreOffice. Pictures of the sheets are left in target/excel-tests."""

import json
import math
import os
import re
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

import openpyxl
import pytest
from compare import bits
from host import DIST, WORK
from openpyxl.utils import get_column_letter

QUOTES = ("Swaps", "Swaptions", "Inflation swaps", "Share options", "Long end")
CACHED_VALUE = re.compile(rb"(</f>)<v>[^<]*</v>")


class Calc:
    """LibreOffice with a profile of its own. Extensions are for ordinary users, so root runs it as nobody."""

    def __init__(self, folder):
        self.folder, self.profile = folder, (folder / "profile").as_uri()
        self.user = {"user": "nobody", "group": "nogroup", "extra_groups": []} if os.geteuid() == 0 else {}
        if self.user:
            shutil.chown(folder, "nobody")
        shutil.copy(Path(__file__).with_name("office.py"), folder)
        self.command("unopkg", "add", f"-env:UserInstallation={self.profile}", shutil.copy(DIST / "esgkit.oxt", folder))

    def command(self, *words, given=""):
        environment = {"HOME": str(self.folder), "PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"}
        settings = {"cwd": self.folder, "env": environment, "timeout": 600, "check": True, **self.user}
        return subprocess.run(words, input=given, stdout=subprocess.PIPE, text=True, **settings).stdout

    def run(self, **job):
        return json.loads(self.command("/usr/bin/python3", "office.py", self.profile, given=json.dumps(job)))

    def sheet(self, cells, **job):
        (only,) = self.run(cells=cells, **job).values()
        return only


@pytest.fixture(scope="module")
def calc():
    with tempfile.TemporaryDirectory() as folder:
        yield Calc(Path(folder))


def blanked(calc, book):
    """The workbook with no cached value in any formula, so that a result can only come from the extension."""
    path = calc.folder / f"{book}.xlsx"
    with zipfile.ZipFile(DIST / f"esgkit-{book}-calc.xlsx") as original, zipfile.ZipFile(path, "w") as copy:
        for name in original.namelist():
            part = original.read(name)
            copy.writestr(name, CACHED_VALUE.sub(rb"\1", part) if name.startswith("xl/worksheets/") else part)
    path.chmod(0o666)
    return str(path)


@pytest.mark.parametrize(
    ("book", "without_charts"),
    [
        ("examples", ("Start", "Data", "Functions")),
        ("valuation", ("Start", *QUOTES, "Calibration", "Policies", "Mortality", "Files")),
        ("south-africa", ("Start", "Rand swaps", "Prices")),
    ],
)
def test_the_workbook_recalculates_to_the_librarys_values_with_no_warning(calc, book, without_charts):
    sheets = calc.run(workbook=blanked(calc, book), pdf=str(calc.folder / f"{book}.pdf"))
    pictures = WORK / book
    shutil.rmtree(pictures, ignore_errors=True)
    pictures.mkdir(parents=True)
    subprocess.run(["pdftoppm", "-png", "-r", "150", calc.folder / f"{book}.pdf", pictures / "sheet"], check=True)
    assert len(list(pictures.iterdir())) == len(sheets)

    # The cached values of the workbook for Excel are the library's, to the 16 digits that are stored.
    cached, compared = openpyxl.load_workbook(DIST / f"esgkit-{book}.xlsx", data_only=True), 0
    assert cached.sheetnames == list(sheets)
    for sheet in cached:
        recalculated = sheets[sheet.title]
        assert not recalculated["errors"], sheet.title
        texts = [cell for row in recalculated["values"] for cell in row if isinstance(cell, str)]
        assert not [text for text in texts if re.search("(^|  )warning: |no record", text)], sheet.title
        assert recalculated["charts"] > 0 or sheet.title in without_charts
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value not in (None, "")):
            expected = openpyxl.utils.datetime.to_excel(cell.value) if cell.is_date else cell.value
            wanted = expected if isinstance(expected, str) else pytest.approx(expected, rel=1e-15, abs=0)
            assert recalculated["values"][cell.row - 1][cell.column - 1] == wanted, f"{sheet.title}!{cell.coordinate}"
            compared += 1
    print(f"{compared} cells and {sum(sheet['charts'] for sheet in sheets.values())} charts on {len(sheets)} sheets")


def test_the_valuation_takes_in_policies_that_are_inserted_or_added(calc, library):
    header, *policies = library.call("read", "sample:policies").rows
    added = [[f"new_{place}", *policies[place % len(policies)][1:]] for place in range(41)]
    rows, last = [["" if cell is None else cell for cell in row] for row in added], get_column_letter(len(header) + 1)
    # One policy goes above the first, and the rest under the last.
    below = len(policies) + 8
    changes = {
        "Tests": {"C8": [[1024]]},
        "Policies": {f"B7:{last}7": rows[:1], f"B{below}:{last}{below + 39}": rows[1:]},
    }
    sheets = calc.run(workbook=blanked(calc, "valuation"), new_rows={"Policies": 7}, changes=changes)
    model, book = sheets["Files"]["values"][15][1], [header, added[0], *policies, *added[1:]]

    def net(economy):
        valued = library.call(
            "value_policies", economy, book, "sample:mortality", "seed=1;sampling=sobol;scenarios=1024"
        )
        return valued.rows[-1][valued.rows[0].index("net")]

    base = net(model)
    assert sheets["Reserve"]["values"][4][3] == pytest.approx(base, rel=1e-9)
    for _, _, options, _, change, *_ in sheets["Stresses"]["values"][6:11]:
        assert change == pytest.approx(net(library.call("stress", model, options)) - base, rel=1e-9), options


def test_the_switch_holds_the_long_calculations(calc):
    start = openpyxl.load_workbook(DIST / "esgkit-valuation.xlsx")["Start"]
    (switch,) = (f"C{row[0].row}" for row in start.iter_rows(min_col=2) if row[0].value == "calculation")
    sheets = calc.run(workbook=blanked(calc, "valuation"), changes={"Start": {switch: "hold"}})
    assert (
        sheets["Reserve"]["values"][5][3]
        == sheets["Stresses"]["values"][6][3]
        == sheets["Tests"]["values"][5][5]
        == "held"
    )
    assert not any(sheet["errors"] for sheet in sheets.values())


def test_a_changed_input_flows_through_after_saving_and_reopening(calc, library):
    changes = {"Fit and regimes": {"C7": [["1970-01"]]}, "Funnel of doubt": {"C7": [[0.9]]}}
    sheets = calc.run(
        workbook=blanked(calc, "examples"), changes=changes, save_and_reopen=str(calc.folder / "saved.ods")
    )
    model = library.call("fit", "sample:us_market", "rsln2", "from=1970-01;to=2018-11")
    price = library.call("put_price", model, 100, 100, 10, 0.04, 0.01).rows[0][0]
    assert any(price in row for row in sheets["Guarantee pricing"]["values"])
    heading = next(row[1] for row in sheets["Funnel of doubt"]["values"] if str(row[1]).startswith("Model: "))
    assert heading.startswith("Model: ESG.MODEL  warning: mu_q")


def test_every_example_gives_the_librarys_bits(calc, examples):
    cells, tops, top = {}, [], 0
    for function, values, expected in examples:
        given = ";".join('"' + value.replace('"', '""') + '"' if value else "" for value in values).rstrip(";")
        height = min(len(expected), 100)
        cells[f"A{top + 1}:{get_column_letter(len(expected[0]))}{top + height}"] = (
            f"=ESG.{function.name.upper()}({given})"
        )
        tops.append(top)
        top += height
    sheet = calc.sheet(cells)
    assert set(sheet["errors"].values()) <= {"#N/A"}
    for (function, _, expected), top in zip(examples, tops, strict=True):
        rows = sheet["values"][top : top + min(len(expected), 100)]
        result = [[math.nan if cell is None else cell for cell in row[: len(expected[0])]] for row in rows]
        assert bits(result) == bits(expected[:100]), function.name


def test_ranges_errors_and_their_reasons(calc, library):
    returns = [[row[1]] for row in library.call("read", "sample:us_market").rows[1:61]]
    gap, text = ([*returns[:8], [value], *returns[9:]] for value in ("", "=1+1"))
    formulas = [
        '=ESG.MODEL_GET(ESG.FIT(D1:D1048576;"iln");"n")',
        '=ESG.FIT(E1:E60;"iln";"input=log_returns")',
        '=ESG.FIT(F1:F60;"iln";"input=log_returns")',
        '=ESG.PUT_PRICE(ESG.MODEL("no;such(model");100;100;1;0)',
        '=ESG.PUT_PRICE("hardy-tse";100;-1;1;0)',
        '=ESG.PUT_PRICE("hardy-tse";100;-2;2*0.5;0)',
        '=ESG.SIMULATE("hardy-tse";1;;500000;360)',
        '=ESG.PUT_PRICE("hardy-tse";1/0;100;1;0)',
        '=ESG.FIT(G1:G60;"iln")',
    ]
    cells = {"D1:D61": [["log_return"], *returns], "E1:E60": gap, "F1:F60": text, "G1:G60": returns, "G60": "=NA()"}
    for row, formula in enumerate(formulas, 1):
        cells |= {f"A{row}": formula, f"B{row}": f"=ESG.WHY(A{row})"}
    sheet = calc.sheet(cells)
    reasons = [row[1] for row in sheet["values"]]
    assert sheet["values"][0][:2] == [60, ""]
    assert [sheet["errors"][f"A{row}"] for row in range(2, 9)] == [*["#VALUE!"] * 5, "#NUM!", "#DIV/0!"]
    assert "A9" in sheet["errors"]
    words = ["row 9", "=1+1", "ESG.MODEL: ", "-1", "-2", "1048576", "no record", "G1:G60 holds an error"]
    for reason, wanted in zip(reasons[1:], words, strict=False):
        assert wanted in reason and "One of these" not in reason


def test_warnings_and_notes_are_found_by_their_cell(calc):
    odd, put = "iln;mu=0.08;sigma=0.04", "=ESG.PUT_PRICE({};100;{};1;0.05)".format
    formulas = [
        put("$D$1", 100),
        put('"hardy-tse"', 100),
        put('D1&""', "50*2"),
        put('"hardy"&"-tse"', "50*2"),
        put('"hardy-tse"', '"2,5"'),
        '=ESG.MODEL_GET(ESG.FIT("sample:us_market";"iln");"n")',
        f'=ESG.MODEL_GET("{odd}";"mu";"strict=true")',
        "=1+1",
    ]
    cells = {"D1": odd}
    for row, formula in enumerate(formulas, 1):
        cells |= {f"A{row}": formula, f"B{row}": f"=ESG.NOTES(A{row})", f"C{row}": f"=ESG.NOTES(A{row};TRUE())"}
    sheet = calc.sheet(cells)
    starts = ["warning: mu is 0.08", "", "warning: mu is 0.08", "", "", "read column", "", ""]
    for (_, notes, warnings, _), start in zip(sheet["values"], starts, strict=True):
        assert notes.startswith(start) and bool(notes) == bool(start) and "perhaps" not in notes
        assert warnings == (notes if start.startswith("warning") else "")
    assert sheet["errors"] == {"A5": "#VALUE!", "A7": "#VALUE!"}


def test_notes_and_reasons_follow_a_changed_input(calc):
    cells = {
        "A1": "mu=0.08",
        "A2": '=ESG.MODEL_GET(ESG.MODEL("iln;mu=0;sigma=0.04";A1);"sigma")',
        "A3": "=ESG.NOTES(A2)",
        "C1:D9": '=ESG.MODEL("iln;mu=0;sigma=0.04";A1&"")',
        "A4": "=ESG.NOTES(C1)",
        "B1": "-1",
        "B2": '=ESG.PUT_PRICE("hardy-tse";100;B1;2*0.5;0)',
        "B3": "=ESG.WHY(B2)",
    }
    values = calc.sheet(cells)["values"]
    assert "mu is 0.08" in values[2][0] and "mu is 0.08" in values[3][0] and "-1" in values[2][1]
    values = calc.sheet(cells, changes={"Sheet1": {"A1": "mu=0.008", "B1": "=1/0"}})["values"]
    assert (values[2][0], values[3][0], values[2][1]) == ("", "", "B1 holds an error.")


def test_a_document_that_counts_from_1904_has_its_own_dates(calc):
    cells = {"A1:B1": [["date", "close"]], "D1:E4": "=ESG.TIDY(A1:B4)", "F1": "=ESG.NOTES(D1)"}
    for day in range(1, 4):
        cells |= {f"A{day + 1}": f"=DATE(2007;1;{day})", f"B{day + 1}": str(100 + day)}
    values = calc.sheet(cells, day_zero=[1904, 1, 1])["values"]
    assert (values[1][0], values[1][3]) == (37621, "2007-01-01") and "from 1904" in values[0][5]


def test_an_economy_and_a_relative_path_survive_saving_and_reopening(calc, library):
    rates, curve = "hull-white;a=0.03;sigma=0.008", [["term", "zero_rate"], [1, 0.02], [10, 0.03]]
    matrix = [["", "rates", "shares"], ["rates", 1, ""], ["shares", 0.2, 1]]
    shares = library.call("fit", "sample:us_market", "rsln2")
    economy = library.call(
        "economy", {"rates": rates, "shares": library.call("model_json", shares).rows[0][0]}, matrix, curve
    )
    paths = library.call("simulate", economy, 1, 0, 2, 3).rows
    block, width = f"M1:N{len(economy.rows)}", len(paths[0])
    cells = {
        "A1:B2": [["rates", "shares"], [rates, ""]],
        f"B2:C{len(shares.rows) + 1}": '=ESG.FIT("sample:us_market";"rsln2")',
        "F1:H3": matrix,
        "J1:K3": curve,
        block: "=ESG.ECONOMY(A1:D200;F1:H3;J1:K3)",
        f"P1:{get_column_letter(15 + width)}7": f"=ESG.SIMULATE({block};1;0;2;3)",
        "F10:F11": '=ESG.READ("prices.csv")',
        "H10:I14": '=ESG.IMPORT("theirs.csv";"theirs";"measure=real_world;input=values")',
        "K10:L11": "=ESG.SIMULATE_PATH(H10:I14;0;1;1)",
    }
    folder = calc.folder / "elsewhere"
    folder.mkdir()
    folder.chmod(0o777)
    (folder / "prices.csv").write_text("close\n42\n")
    (folder / "theirs.csv").write_text("scenario,year,level\n1,1,43\n")
    values = calc.sheet(cells, save_and_reopen=str(folder / "economy.ods"))["values"]
    assert bits([row[15 : 15 + width] for row in values[:7]]) == bits(paths)
    assert values[10][5] == 42 and values[10][11] == 43


def test_the_self_check_passes_only_when_it_is_run(calc):
    stored = openpyxl.load_workbook(DIST / "esgkit-self-check.xlsx", data_only=True)["Self-check"]
    assert stored["C5"].value == "not run" and all(cell.value != "pass" for cell in stored["E"])
    workbook = shutil.copy(DIST / "esgkit-self-check-calc.xlsx", calc.folder)
    shutil.copy(DIST / "esgkit-self-check.csv", calc.folder)
    sheet = calc.run(workbook=workbook, pdf=str(calc.folder / "check.pdf"))["Self-check"]
    subprocess.run(
        ["pdftoppm", "-png", "-r", "80", "-l", "1", calc.folder / "check.pdf", WORK / "self-check"], check=True
    )
    assert sheet["values"][4][2] == "pass: 21 of 21", [row for row in sheet["values"] if "FAIL" in row]
    changes = {"Self-check": {"C10": "0.234"}, "Workings": {"C6": "1"}}
    assert calc.run(workbook=workbook, changes=changes)["Self-check"]["values"][4][2] == "FAIL: 19 of 21"
