"""The pane's jobs, by clicks and keys at 320 pixels. Pictures are left in target/excel-tests/pane."""

import json
import subprocess
import zipfile

import openpyxl
import pytest
from browser import new_page
from host import DIST, ROOT, WORK
from playwright.sync_api import expect

expect.set_options(timeout=20_000)
PRICES = [
    ["date", "close"],
    *([f"{2000 + month // 12}-{month % 12 + 1:02}", 100 + month + 7 * (month % 5)] for month in range(60)),
]


def picture(page, name):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), "the pane is wider than its window"
    page.screenshot(path=WORK / "pane" / f"{name}.png", full_page=name != "start")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def find(page, words, name):
    press(page, "Functions")
    page.get_by_label("What do you want to do?").fill(words)
    page.locator("#found button", has=page.get_by_text(name, exact=True)).click()


def saved(page, text, folder):
    with page.expect_download(timeout=120_000) as started:
        page.get_by_role("link", name=text).click(timeout=120_000)
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


@pytest.mark.parametrize(
    ("task", "name"),
    [
        ("value a book of policies", "ESG.VALUE_POLICIES"),
        ("solvency capital", "ESG.STANDARD_FORMULA"),
        ("extrapolate a curve to the ultimate forward rate", "ESG.SMITH_WILSON"),
        ("reserve", "ESG.POLICY_RISK"),
        ("long-term volatility", "ESG.LONG_TERM_VOLATILITY"),
    ],
)
def test_a_task_finds_its_function(excel, task, name):
    excel.get_by_label("What do you want to do?").fill(task)
    assert name in excel.locator("#found code").all_inner_texts()[:3]


def test_a_formula_is_filled_in_from_the_selection_and_overwrites_nothing(excel, library):
    picture(excel, "start")
    excel.evaluate("(rows) => (host.put('A1', rows), host.put('E3', [['mine']]), host.select('A:B'))", PRICES)
    find(excel, "fit", "ESG.FIT")
    press(excel, "Selection for data")
    expect(excel.locator("[name=data]")).to_have_value("=Sheet1!$A$1:$B$61")
    excel.locator("[name=model]").fill("iln")
    excel.locator("summary").click()
    excel.locator("[name=start], [name=strict]").last.select_option("true")
    excel.locator("summary").click()
    press(excel, "Preview")
    sigma = library.call("model_get", library.call("fit", PRICES, "iln"), "sigma").rows[0][0]
    expect(excel.get_by_role("cell", name=f"{sigma:.6g}", exact=True)).to_be_visible()
    picture(excel, "preview")

    excel.evaluate("host.select('D1')")
    press(excel, "Insert formula")
    expect(excel.get_by_role("alert")).to_contain_text("is not empty")
    assert excel.evaluate("host.get('D1:E3')") == [["", ""], ["", ""], ["", "mine"]]
    excel.evaluate("host.select('G1')")
    press(excel, "Insert formula")
    expect(excel.get_by_text("Inserted at Sheet1!G1:")).to_be_visible()
    assert excel.evaluate("host.get('G1')") == [['=ESG.FIT(Sheet1!$A$1:$B$61,"iln","strict=true")']]


def test_the_selected_cells_warning_or_error_is_shown_in_the_dark(browser, address):
    page = new_page(browser, address, in_excel=True, color_scheme="dark")
    page.evaluate("host.call('ESG.MODEL', ['iln;mu=0.08;sigma=0.04', null, null, null], 'Sheet1!A1')")
    page.evaluate("host.call('ESG.MODEL', ['<b>hardy-tse', null, null, null], 'Sheet1!E1')")
    page.evaluate("host.select('B3')")
    expect(page.locator("#cell")).to_contain_text("Warning: mu is 0.08")
    find(page, "put", "ESG.PUT_PRICE")
    press(page, "Selection for model")
    page.evaluate("host.select('A1')")
    press(page, "Selection for model")
    expect(page.locator("[name=model]")).to_have_value("=Sheet1!A1#")
    picture(page, "dark")
    page.evaluate("host.select('E1')")
    expect(page.locator("#cell")).to_contain_text('"<b>hardy-tse"')
    page.evaluate("host.select('K9')")
    expect(page.locator("#cell")).to_be_hidden()


def test_a_fan_chart_is_inserted_by_the_keyboard_alone(excel):
    keys = excel.keyboard
    keys.type("funnel")
    keys.press("Enter")
    keys.press("Tab")
    keys.press("Enter")
    for _ in range(40):
        if excel.evaluate("document.activeElement.textContent") != "Insert fan chart":
            keys.press("Tab")
    keys.press("Enter")
    expect(excel.get_by_text("Inserted on a new sheet")).to_be_visible()
    assert excel.evaluate("host.get('Fan!A1')")[0][0].startswith("=ESG.FUNNEL(")
    chart = excel.evaluate("host.charts")[0]
    assert chart[0][0] == "AreaStacked" and ["Series.GetItemAt(0).Format.Fill.Clear"] in chart
    assert (
        sum("SetSolidColor" in entry[0] for entry in chart) == 6 and ["Series.Add(median).ChartType", "Line"] in chart
    )
    assert excel.evaluate("host.get('Fan!L2:M2')") == [["=RC4", "=RC5-RC4"]]
    press(excel, "Preview")
    expect(excel.get_by_role("img")).to_be_visible()
    picture(excel, "fan")


@pytest.mark.parametrize(
    ("title", "book"), [("Valuation", "valuation"), ("South Africa", "south-africa"), ("Examples", "examples")]
)
def test_a_template_has_its_workbooks_formulas_and_never_replaces_a_sheet(excel, title, book):
    press(excel, "Templates")
    press(excel, f"Insert {title}")
    expect(excel.get_by_role("status")).to_contain_text("Inserted")
    workbook = openpyxl.load_workbook(DIST / f"esgkit-{book}.xlsx")
    assert excel.evaluate("Object.keys(host.names).sort()") == sorted(workbook.defined_names)
    assert len(excel.evaluate("host.charts")) == sum(len(sheet._charts) for sheet in workbook)
    for sheet in workbook:
        inserted = {
            (row + 1, column + 1): own for row, column, own in excel.evaluate("(it) => host.cellsOf(it)", sheet.title)
        }
        stored = {
            (it.row, it.column): getattr(it.value, "text", it.value)
            for row in sheet.iter_rows()
            for it in row
            if it.data_type == "f"
        }
        assert all(
            inserted[at] == "=" + text.lstrip("=").replace("_xll.", "").replace("_xlfn.", "")
            for at, text in stored.items()
        )
        constants = {at: own for at, own in inserted.items() if at not in stored and not sheet.cell(*at).is_date}
        assert all(
            sheet.cell(*at).value == (own if isinstance(own, str) else pytest.approx(own))
            for at, own in constants.items()
        )
    press(excel, f"Insert {title}")
    expect(excel.get_by_role("status")).to_contain_text('already has a sheet or a name "Start"')
    picture(excel, "templates")


def test_a_downloaded_set_verifies_and_a_report_is_the_commands(excel, tmp_path):
    command = ROOT / "target" / "release" / "esgkit"
    press(excel, "Downloads")
    excel.get_by_role("button", name="Scenario set").click()
    for name, text in {"model": "sample:economy", "seed": "18446744073709551615", "count": "64", "steps": "24"}.items():
        excel.locator(f"[name={name}]").fill(text)
    press(excel, "Run")
    zipfile.ZipFile(saved(excel, "Save scenarios.zip", tmp_path)).extractall(tmp_path)
    picture(excel, "download")
    subprocess.run([command, "verify", tmp_path / "scenarios"], check=True)

    press(excel, "Downloads")
    excel.get_by_role("button", name="Report").click()
    press(excel, "Fill in an example")
    press(excel, "Run")
    subprocess.run(
        [command, "report", "rsln2", "sample:us_market", "--scenarios=10000", "-o", tmp_path / "own.html"], check=False
    )
    assert saved(excel, "Save report.html", tmp_path).read_text() == (tmp_path / "own.html").read_text()


def test_the_plain_page_runs_a_dropped_file_and_asks_no_other_site(browser, address, library, tmp_path):
    page = new_page(browser, address, in_excel=False)
    page.set_viewport_size({"width": 900, "height": 800})
    text = "My prices\n\n" + "".join(f"{date};{close}\n" for date, close in PRICES)
    find(page, "fit", "ESG.FIT")
    dropped = page.evaluate_handle(
        "(text) => { const it = new DataTransfer(); it.items.add(new File([text], 'mine.csv')); return it }", text
    )
    page.locator("[name=data]").dispatch_event("drop", {"dataTransfer": dropped})
    page.locator("[name=model]").fill("iln")
    press(page, "Run")
    model = saved(page, "Save the model", tmp_path)
    assert json.loads(model.read_text()) == json.loads(
        library.call("model_json", library.call("fit", PRICES, "iln")).rows[0][0]
    )

    find(page, "funnel", "ESG.FUNNEL")
    page.locator("[type=file]").first.set_input_files(model)
    page.locator("[name=years]").fill("10")
    press(page, "Run")
    expect(page.get_by_role("img")).to_be_visible()
    assert saved(page, "Save the table", tmp_path).read_text().startswith("series,year,mean")
    picture(page, "plain")
    assert not page.strays and not page.faults
