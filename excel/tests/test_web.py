"""The web add-in's functions, in Chromium and in WebKit."""

import contextlib
import json
import math
import os
import re
import shutil
import signal
import socket
import struct
import subprocess
import time
import urllib.request
from xml.etree import ElementTree

import pytest
from browser import QUIET, new_page
from calc.esgkit_cells import NOTES, WHY, sheet_name
from compare import bits
from host import DIST

WEB = DIST / "web"
ENDLESS = ["hardy-tse", 30, None, "scenarios=5000000;series=regime"]
BUILD = "import('./builds.js').then(async (own) => (await own.chosenBuild()).build)"
RETURNS = [["log_return"], *([0.01 * (place % 5 - 2)] for place in range(30))]


def call(page, library, name, *values, at="Sheet1!Z1"):
    wanted = next(it for it in [*library.catalogue(), WHY, NOTES] if it.name == name).arguments
    given = [*values, *[None] * (len(wanted) - len(values))]
    return page.evaluate("(given) => host.call(...given)", [sheet_name(name), given, at])


def cells(address):
    return {"address": f"Sheet1!{address}"}


def as_the_library_has_them(rows):
    def cell(own):
        return math.nan if own is None or isinstance(own, dict) else float(own) if isinstance(own, int) else own

    return [[cell(own) for own in row] for row in rows]


def assert_same_bits(examples, results):
    for (function, _, expected), result in zip(examples, results, strict=True):
        assert "rows" in result, (function.name, result)
        found = as_the_library_has_them(result["rows"])
        # JSON has no minus zero, and a sheet has none either.
        found, expected = (
            [
                [0.0 if cell == 0 else cell for cell in row]
                for row in rows
                if row[0] != "simd" or function.name != "version"
            ]
            for rows in (found, expected)
        )
        assert bits(found) == bits(expected), function.name


@pytest.mark.parametrize("build", ["relaxed", "plain"])
def test_every_example_gives_the_librarys_bits(browser, address, examples, build):
    page = new_page(browser, address, in_excel=True)
    if build == "plain":
        page.route("**/esgkit-relaxed.wasm", lambda route: route.abort())
    calls = [[sheet_name(function.name), [value or None for value in values]] for function, values, _ in examples]
    assert_same_bits(examples, page.evaluate("(calls) => Promise.all(calls.map((it) => host.call(...it)))", calls))
    assert page.evaluate(BUILD) == build and not page.faults and not page.strays


def test_a_fast_build_that_gives_other_bits_is_not_used(browser, address, library):
    """A coefficient of its exponential is changed in the last digits, as an unfused multiply-add would do."""
    page = new_page(browser, address, in_excel=True)
    module = (WEB / "esgkit-relaxed.wasm").read_bytes()
    tail = struct.pack("<d", 0.5000000000000001)
    assert tail in module
    page.route(
        "**/esgkit-relaxed.wasm",
        lambda route: route.fulfill(body=module.replace(tail, struct.pack("<d", 0.5000000000001))),
    )
    expected = library.call("simulate_path", "hardy-tse", 1, 0, 12).rows
    assert bits(as_the_library_has_them(call(page, library, "simulate_path", "hardy-tse", 1, 0, 12)["rows"])) == bits(
        expected
    )
    assert page.evaluate(BUILD) == "plain"


def test_a_blank_that_arrives_as_0_is_a_blank(excel, library):
    excel.evaluate("(rows) => host.put('A1', rows)", RETURNS)
    assert call(excel, library, "log_returns", cells("A1:B60"))["rows"][-1] == [30, 0.02]
    excel.evaluate("host.put('A9', [['']])")
    assert "row 9" in call(excel, library, "fit", cells("A1:A31"), "iln")["message"]
    assert "rate is missing" in call(excel, library, "put_price", "hardy-tse", 100, 100, 1, cells("C1"))["message"]
    excel.evaluate("host.put('C1', [[0]])")
    assert call(excel, library, "put_price", "hardy-tse", 100, 100, 1, cells("C1")) == call(
        excel, library, "put_price", "hardy-tse", 100, 100, 1, 0
    )

    linked = {"address": "[Other.xlsx]Sheet1!C1", "rows": [[0]]}
    assert "whether the zeros in rate" in call(excel, library, "put_price", "hardy-tse", 100, 100, 1, linked)["message"]
    excel.evaluate("host.isUnreadable = true")
    assert (
        "whether the zeros in rate"
        in call(excel, library, "put_price", "hardy-tse", 100, 100, 1, cells("C1"))["message"]
    )


def test_dates_count_as_their_own_workbook_has_them(excel, library):
    prices = [["date", "close"], [37621, 100], [37622, 101]]
    assert call(excel, library, "tidy", prices)["rows"][1][0] == "2002-12-31"
    excel.evaluate("host.is1904 = true")
    assert call(excel, library, "tidy", prices)["rows"][1][0] == "2007-01-01"
    linked = {"address": "[Other.xlsx]Sheet1!A1:B3", "rows": prices}
    assert "date_system=1900" in call(excel, library, "tidy", linked)["message"]
    assert call(excel, library, "tidy", linked, "date_system=1900")["rows"][1][0] == "2002-12-31"


def test_errors_have_their_sentence_and_are_passed_on(excel, library):
    failed = call(excel, library, "model", "hardy-tsx", at="Sheet1!A1")
    assert failed["error"] == "#VALUE!" and "hardy-tse" in failed["message"]
    assert call(excel, library, "why", cells("A1"))["rows"] == [[f"ESG.MODEL: {failed['message']}"]]
    broken = [[100], [{"type": "CustomFunctionError", "code": "#DIV/0!"}]]
    assert call(excel, library, "put_price", "hardy-tse", 100, broken, 1, 0, at="Sheet1!A2")["error"] == "#DIV/0!"
    assert "row 2, column 1 of strike" in call(excel, library, "why", cells("A2"))["rows"][0][0]
    for name, values, words in [
        ("simulate", ["hardy-tse", 1, 0, 100_000, 360], "200000"),
        ("simulate", ["sample:economy", 1, 0, 100, 360], "200000"),
        ("read", ["prices.csv"], "cannot open a path"),
        ("import", ["sample:scenarios", "set"], "cannot write"),
        ("put_price", ["hardy-tse", 100, "2,5", 1, 0], "one number or a list"),
    ]:
        assert words in call(excel, library, name, *values)["message"]


def test_notes_are_never_a_neighbours(excel, library):
    def notes(address):
        return call(excel, library, "notes", cells(address), True)["rows"][0][0]

    for row, mu in enumerate(("0.08", "0.09"), 1):
        call(excel, library, "put_price", f"iln;mu={mu};sigma=0.0{row + 3}", 1, 1, 1, 0, at=f"Sheet1!A{row}")
    assert notes("A1").startswith("warning: mu is 0.08") and notes("A2").startswith("warning: mu is 0.09")
    excel.evaluate("host.insertRow()")
    assert "no record" in notes("A2")
    call(excel, library, "model", "hardy-tsx", at="Sheet1!C1")
    excel.evaluate("host.announceInsertion()")
    excel.wait_for_timeout(300)
    assert "no record" in call(excel, library, "why", cells("C1"))["rows"][0][0]


def test_a_long_call_shows_its_progress_and_stops_when_told(excel, library):
    start = f"window.outcome = host.call('ESG.FUNNEL', {json.dumps(ENDLESS)}), 0"
    for stop in (lambda: excel.evaluate("host.cancel(host.lastId)"), excel.get_by_role("button", name="Stop").click):
        excel.evaluate(start)
        excel.wait_for_function(
            "!document.getElementById('progress').hidden && document.querySelector('progress').value > 0"
        )
        stop()
        assert excel.evaluate("outcome")["error"] == "#NULL!"
        assert call(excel, library, "model_get", "hardy-tse", "mu1")["rows"] == [[0.0123]]


def test_a_trap_or_a_lack_of_memory_is_one_cells_error(browser, address, library):
    page = new_page(browser, address, in_excel=True)
    # The worker reports progress from deep within the library, so a throw there unwinds it as a trap does.
    source = (
        (WEB / "worker.js").read_text().replace("send({ done });", "throw new WebAssembly.RuntimeError('unreachable');")
    )
    page.context.route("**/worker.js", lambda route: route.fulfill(body=source, content_type="text/javascript"))
    assert "unreachable" in call(page, library, "funnel", *ENDLESS)["message"]
    assert call(page, library, "model_get", "hardy-tse", "mu1")["rows"] == [[0.0123]]
    # V8 is told to give a module no more than 64 MB.
    small = browser.browser_type.launch(
        executable_path=shutil.which("chromium"), args=[*QUIET, "--js-flags=--wasm-max-mem-pages=1024"]
    )
    page = new_page(small, address, in_excel=True)
    assert "memory" in call(page, library, "funnel", "hardy-tse", 200, None, "scenarios=1000000")["message"]
    assert call(page, library, "model_get", "hardy-tse", "mu1")["rows"] == [[0.0123]]


def test_the_metadata_and_the_manifest_are_whole(library):
    metadata = json.loads((WEB / "functions.json").read_text())
    described = {sheet_name(it.name): [own.name for own in it.arguments] for it in [*library.catalogue(), WHY, NOTES]}
    assert {it["id"]: [own["name"] for own in it["parameters"]] for it in metadata["functions"]} == described
    assert (WEB / "functions.json").stat().st_size < 1_000_000
    lists = {it["id"]: [value["stringValue"] for value in it["values"]] for it in metadata["enums"]}
    offered = lists[next(it for it in metadata["functions"] if it["id"] == "ESG.FIT")["parameters"][1]["customEnumId"]]
    assert {"rsln2", "g2", "wilkie"} <= set(offered) and not {"hardy-tse", "mix", "set"} & set(offered)

    elements = list(ElementTree.parse(WEB / "manifest.xml").iter())
    assert {it.get("resid") for it in elements} - {None} <= {it.get("id") for it in elements}
    addresses = [value for it in elements if (value := it.get("DefaultValue", "")).startswith("http")]
    assert len(addresses) == 10 and all((WEB / it.rpartition("/")[2]).is_file() for it in addresses)
    actions = [it.text for it in elements if it.tag.endswith("FunctionName")]
    assert actions == re.findall(r'(\w+): "', re.search("COMMANDS = (.*)", (WEB / "addin.js").read_text())[1])


@contextlib.contextmanager
def webkit():
    """Gives the way to send WebDriver a command."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]

    def send(path, body):
        request = urllib.request.Request(f"http://127.0.0.1:{port}/session{path}", json.dumps(body).encode())
        return json.load(urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=900))[
            "value"
        ]

    driver = subprocess.Popen(["xvfb-run", "-a", "WebKitWebDriver", f"--port={port}"], start_new_session=True)
    try:
        for _ in range(100):
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.2)
        session = send("", {"capabilities": {"alwaysMatch": {"timeouts": {"script": 900_000}}}})["sessionId"]
        yield lambda path, **body: send(f"/{session}/{path}", body)
    finally:
        os.killpg(driver.pid, signal.SIGTERM)


def test_webkit_gives_the_same_bits(address, examples):
    script = f"""const [calls, done] = arguments;
        import('./builds.js').then(async (builds) => {{
            const engine = builds.newEngine(), results = [];
            for (const [name, given] of calls) {{
                const cells = given.map((it) => [[it]]);
                const request = {{job: 'call', name, arguments: cells, dateSystem: 0, mostCells: 1e6}};
                results.push(await engine.ask(request).then(({{rows}}) => ({{rows}}), String));
            }}
            return JSON.stringify([await {BUILD}, results]);
        }}).then(done, (error) => done(String(error)));"""
    with webkit() as send:
        send("url", url=address)
        answer = send(
            "execute/async", script=script, args=[[[function.name, values] for function, values, _ in examples]]
        )
    build, results = json.loads(answer)
    assert build == "plain"
    assert_same_bits(examples, results)
