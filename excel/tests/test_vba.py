"""The VBA modules: under two static checkers, against the header, and in an interpreter with the real library."""

import math
import re
import subprocess

import openpyxl
import pytest
from builder import vba
from compare import bits
from esgkit._binding import Argument, EsgError, Function
from host import DIST, ROOT
from interpreter import Office, rows
from pyopenvba.exceptions import VBARuntimeError

MODULES = ["Esgkit.bas", "GuaranteeExample.bas", "ValuationExample.bas"]
ERROR_BASE = -2147221504 + 1000
HEADER = ROOT / "include" / "esgkit.h"


def start(library, width, monkeypatch):
    office = Office(library, width, monkeypatch)
    for name in MODULES:
        office.add_module(DIST / name)
    return office


@pytest.fixture(params=[64, 32])
def office(request, library, monkeypatch):
    started = start(library, request.param, monkeypatch)
    started.run('EsgLoad "C:\\Caf" & ChrW(233)')
    assert started.loaded_paths == [f"C:\\Café\\esgkit{request.param}.dll"]
    yield started
    assert not started.live_objects


def failure(office, body):
    with pytest.raises(VBARuntimeError) as caught:
        office.run(body)
    return caught.value.number - ERROR_BASE, caught.value.description


def check_statically(folder):
    subprocess.run(["pyvbaanalysis", "--whole-project", folder], check=True)
    for is_64 in (True, False):
        settings = ["--host=excel", f"--define=VBA7=True,WIN64={is_64}", f"--output={folder / 'report.json'}"]
        subprocess.run(["vbalidator", *settings, "--score-threshold=100", folder], check=True)


def test_static_checkers_pass(tmp_path):
    for name in MODULES:
        source = (DIST / name).read_bytes()
        assert source.count(b"\n") == source.count(b"\r\n") and max(map(len, source.splitlines())) < 1024
        (tmp_path / name).write_bytes(source)
    check_statically(tmp_path)


def test_awkward_names_in_the_catalogue_are_made_safe_or_refused(tmp_path):
    arguments = tuple(Argument(name, "text", name != "to", "", "", "") for name in ("date", "to", "step", "function"))
    # The second takes a path, so that all of the runtime is in use.
    functions = [Function(name, "", "Help.", arguments, ()) for name in ("new", "import")]
    (tmp_path / "Esgkit.bas").write_text(vba.module(functions))
    check_statically(tmp_path)
    with pytest.raises(ValueError, match="second EsgLoad"):
        vba.module([Function("load", "", "", (), ())])


@pytest.mark.parametrize("width", [64, 32])
def test_declarations_match_the_header(library, width, monkeypatch, tmp_path):
    """A C++ compiler compares each `Declare` with its prototype, so the generator's reading of C is not trusted."""
    declares = start(library, width, monkeypatch).app.interpreter.modules["esgkit"].parsed.declares
    declares = [declare for declare in declares if declare.library == f"esgkit{width}.dll"]
    in_header = set(re.findall(r"\b(esg_\w+)\(", re.sub(r"/\*.*?\*/", "", HEADER.read_text(), flags=re.DOTALL)))
    assert in_header - {declare.name for declare in declares} == {"esg_set_progress_callback"}
    assert all(declare.alias == f"vba_{declare.name}" for declare in declares)

    # The interpreter reads LongPtr as LongLong, so the types are taken from the text.
    text = re.sub(r" _\n\s*", " ", (DIST / "Esgkit.bas").read_text())
    lines = re.findall(rf'(esg_\w+) Lib "esgkit{width}.dll" Alias "\w+" \((.*)\)(?: As (\w+))?', text)
    assert len(lines) == len(declares)
    source = ['#include "declares.hpp"']
    for name, listed, result in lines:
        types = [kind + "*" * (passed == "ByRef") for passed, kind in re.findall(r"(ByVal|ByRef) \w+ As (\w+)", listed)]
        source.append(f'static_assert(matches({name}, ({result or "void"} (*)({", ".join(types)}))nullptr), "{name}");')
    (tmp_path / "check.cpp").write_text("\n".join(source))
    includes = [f"-I{HEADER.parent}", f"-I{ROOT / 'excel' / 'tests'}"]
    subprocess.run(
        ["g++", "-std=c++17", f"-m{width}", "-ffreestanding", "-fsyntax-only", *includes, tmp_path / "check.cpp"],
        check=True,
    )


def test_every_wrapper_runs_its_example(library, examples, monkeypatch):
    office = start(library, 64, monkeypatch)
    office.run('EsgLoad "C:\\"')
    # The interpreter is slow, so it reads back only the first rows of a long result.
    office.most_rows = 12
    for function, values, expected in examples:
        given = ", ".join('"' + value.replace('"', '""') + '"' if value else "Empty" for value in values)
        result = rows(office.run(f"answer = {vba.wrapper_name(function)}({given})"))
        assert bits(result) == bits(expected[:12]), function.name
    assert not office.live_objects


def test_ranges_arrays_and_left_out_arguments(office, library):
    returns = [row[1] for row in library.call("read", "sample:us_market").rows[1:61]]
    monthly = "input=log_returns;periods_per_year=12"
    sheet = office.app.sheet(1)
    for row, value in enumerate(["log_return", *returns], 1):
        sheet.set_value(f"B{row}", value)
    sheet.set_value("D90", "a note further down")
    fitted = library.call("fit", returns, "iln", monthly)
    assert bits(rows(office.run('answer = EsgFit(Range("B:B"), "iln", "periods_per_year=12")'))) == bits(fitted.rows)
    prices = office.run(
        f'answer = EsgPutPrice(EsgFit(Range("B2:B80"), "iln", "{monthly}"), 100, Array(90, 110), 2, 0.05)'
    )
    assert bits(rows(prices)) == bits(library.call("put_price", fitted, 100, [90, 110], 2, 0.05).rows)
    paths = office.run('answer = EsgSimulate("za-2018", CDec("9007199254740993"), , 2, 3)')
    assert bits(rows(paths)) == bits(library.call("simulate", "za-2018", 2**53 + 1, None, 2, 3).rows)

    status, message = failure(office, 'Range("B9").ClearContents\nanswer = EsgFit(Range("B:B"), "iln")')
    assert status == 4 and "row 9" in message
    status, message = failure(office, 'Range("B9").Value = CVErr(2042)\nanswer = EsgFit(Range("B:B"), "iln")')
    assert (status, message) == (4, "row 9, column 1 of argument 1 holds an error value")


def test_errors_carry_the_librarys_status_and_message(office, library):
    with pytest.raises(EsgError) as expected:
        library.call("model", "é€𝄞")
    status, message = failure(office, "answer = EsgModel(ChrW(233) & ChrW(8364) & ChrW(55348) & ChrW(56606))")
    assert status == expected.value.status
    assert message.encode("utf-16", "surrogatepass").decode("utf-16") == expected.value.message
    assert "nonsense" in failure(office, 'answer = EsgSimulateDoubles("hardy-tse", 1, 0, 1, 1, "nonsense=1")')[1]
    for seed in ("-1", "1.5", "1E+16", '"18446744073709551616"', '"seed"'):
        assert failure(office, f"answer = EsgUInt64({seed})")[0] == 3


def test_doubles_have_the_bits_of_cells_for_any_seed(office, library):
    paths = office.run('answer = EsgSimulateDoubles("za-2018", "18446744073709551615", 5000000000#, 2, 3)')
    cells = library.call("simulate", "za-2018", 2**64 - 1, 5_000_000_000, 2, 3).rows[1:]
    assert paths.items == [value for row in cells for value in row[2:]] and paths.bounds[1] == (1, 2)


def test_a_missing_dll_is_named(library, monkeypatch):
    office = start(library, 64, monkeypatch)
    office.can_load = lambda path: False
    assert failure(office, 'EsgLoad "D:\\tools"')[1].startswith("D:\\tools\\esgkit64.dll could not be loaded")


def test_the_dll_is_found_beside_a_workbook_on_onedrive(library, monkeypatch):
    office = start(library, 64, monkeypatch)
    office.save_in("https://firm-my.sharepoint.example/personal/ann/Documents/Year%20end/2026")
    office.environment["OneDriveCommercial"] = "C:\\OneDrive - Firm"
    beside = "C:\\OneDrive - Firm\\Year end\\2026\\esgkit64.dll"
    office.can_load = lambda path: False
    message = failure(office, "EsgLoad")[1]
    assert beside in message and "C:\\Local\\esgkit\\esgkit64.dll" in message and "https" not in message
    office.can_load = lambda path: path == beside
    assert office.run('answer = EsgModelGet("hardy-tse", "mu1")') == 0.0123
    assert "give the full path of set" in failure(office, 'EsgVerify "set"')[1]


def test_the_module_names_nothing_that_only_excel_has(tmp_path):
    (tmp_path / "Esgkit.bas").write_bytes((DIST / "Esgkit.bas").read_bytes())
    for program in ("word", "access"):
        settings = [f"--host={program}", "--define=VBA7=True,WIN64=True", f"--output={tmp_path / 'report.json'}"]
        subprocess.run(["vbalidator", *settings, "--score-threshold=100", tmp_path], check=True)
    assert not re.search(r"(?<!\.)\bThisWorkbook", (DIST / "Esgkit.bas").read_text())


def test_warnings_and_notes_follow_each_call(office):
    odd = '"iln;mu=0.08;sigma=0.04"'
    for call in (f"EsgPutPrice({odd}, 100, 100, 1, 0.05)", f"EsgSimulateDoubles({odd}, 1, 0, 2, 3)"):
        assert office.run(f"answer = {call}\nanswer = EsgLastWarnings()").startswith("warning: mu is 0.08")
    office.run('answer = EsgFit("sample:us_market", "iln", "strict=true")')
    assert office.run('answer = EsgLastWarnings() & "|" & EsgLastNotes()').startswith("|read column")
    assert "strict" in failure(office, f'answer = EsgSimulateDoubles({odd}, 1, 0, 2, 3, "strict=true")')[1]
    office.app.sheet(1).set_value("A1", "'2,5")
    assert "or a list" in failure(office, 'answer = EsgPutPrice("hardy-tse", 100, Range("A1"), 1, 0)')[1]
    assert len(rows(office.run('answer = EsgPutPrice("hardy-tse", 100, "2,5", 1, 0)'))[0]) == 2


def test_a_workbook_that_counts_from_1904_has_its_own_dates(office):
    for row, cells in enumerate([("date", "close"), (37621, 100), (37622, 101), (37623, 102)], 1):
        office.app.sheet(1).set_value(f"A{row}", cells[0])
        office.app.sheet(1).set_value(f"B{row}", cells[1])
    for office.is_1904, first in ((False, "2002-12-31"), (True, "2007-01-01")):
        assert rows(office.run('answer = EsgTidy(Range("A:B"))'))[1][0] == first


def test_a_close_is_run_checked_and_compared(office, tmp_path):
    office.save_in(tmp_path)
    changes = office.run(
        """EsgVerify EsgRun(EsgInit("close", "real_world"), "first")
        answer = EsgCompareRuns("first", "first")"""
    )
    assert changes.items == ["section", "item", "before", "after", "change"]
    assert (tmp_path / "first" / "report.html").is_file()


def test_an_economy_is_put_together_simulated_and_written_to_files(office, library, tmp_path):
    rates, shares = "hull-white;a=0.03;sigma=0.008", library.call("fit", "sample:us_market", "iln")
    parts = {"rates": rates, "shares": library.call("model_json", shares).rows[0][0]}
    economy = library.call(
        "economy", parts, "{x,rates,shares;rates,1,0.2;shares,0.2,1}", "{term,zero_rate;1,0.02;10,0.03}"
    )
    office.save_in(tmp_path)
    paths = office.run(
        f"""Dim parts, matrix, curve, economy
        parts = EsgParts("rates", "{rates}", "shares", EsgFit("sample:us_market", "iln"))
        matrix = Array(Array("", "rates", "shares"), Array("rates", 1), Array("shares", 0.2, 1))
        curve = Array(Array("term", "zero_rate"), Array(1, 0.02), Array(10, 0.03))
        economy = EsgEconomy(parts, matrix, curve)
        EsgVerify EsgRegenerate(EsgExport(economy, "set", "18446744073709551615", 5, 2, 3) & "/manifest.json", "again")
        answer = EsgSimulateDoubles(economy, "18446744073709551615", 5, 2, 3)"""
    )
    cells = library.call("simulate", economy, 2**64 - 1, 5, 2, 3).rows
    assert paths.items == [value for row in cells[1:] for value in row[2:]]
    written = library.call("read", str(tmp_path / "again" / "scenarios.csv")).rows
    assert written[0][len(cells[0]) :] == ["zero.10", "rates.x"]
    assert bits([row[: len(cells[0])] for row in written]) == bits(cells)
    (tmp_path / "set" / "scenarios.csv").write_text("edited")
    assert "checksum" in failure(office, 'EsgVerify "set"')[1]
    assert failure(office, 'answer = EsgExport("hardy-tse", "set", 1, 0, 2, 3)')[0] == 11


def test_a_set_is_imported_and_walked_one_scenario_at_a_time(office, library, tmp_path):
    options = "measure=risk_neutral;periods_per_year=1;input=index"
    office.save_in(tmp_path)
    (tmp_path / "curve.csv").write_text("term,zero_rate\n1,0.02\n")
    assert rows(office.run('answer = EsgRead("curve.csv")'))[1] == [1, 0.02]
    path = office.run(
        f"""Dim simulator As LongLong, length As Long, path() As Double
        simulator = EsgNewSimulator(EsgImport("sample:scenarios", "set", "{options}"), 0, 10, length)
        ReDim path(1 To length)
        EsgSimulatorPath simulator, 7, path
        esg_simulator_free simulator
        answer = path"""
    )
    cells = library.call("simulate_path", str(tmp_path / "set"), 0, 7, 10).rows
    assert path.items == [value for row in cells[1:] for value in row[1:]]


def test_the_valuation_macro_writes_the_workbooks_scenarios(office, library, tmp_path):
    stored, sheet = openpyxl.load_workbook(DIST / "esgkit-valuation.xlsx", data_only=True)["Files"], office.app.sheet(1)
    office.run('Worksheets(1).Name = "Files"')
    for cell in (cell for row in stored.iter_rows() for cell in row if cell.value is not None):
        sheet.set_value(cell.coordinate, cell.value)
    office.save_in(tmp_path)
    office.app.run("WriteScenarios")
    assert sheet.value("B18").startswith("Written and verified")
    written = library.call("read", str(tmp_path / "scenarios" / "scenarios.csv")).rows
    first = library.call("simulate", stored["B16"].value, 1, 0, 2, 360, "sampling=sobol;every=12").rows
    assert len(written) == 1 + 4096 * 30
    assert bits([row[: len(first[0])] for row in written[: len(first)]]) == bits(first)


def test_the_example_macro_values_the_guarantee(office, library):
    office.app.run("ValueGuarantee")
    count, simulated, error, exact = (office.app.sheet(1).value(f"B{row}") for row in range(1, 5))
    paths = library.call("simulate", "hardy-tse", 42, 0, 10000, 120, "rate=0.06;every=120").rows[1:]
    costs = [math.exp(-0.6) * max(100 - 100 * row[2], 0) for row in paths]
    print(f"{simulated:.3f} with a standard error of {error:.3f}, against {exact:.3f}")
    assert count == 10000 and simulated == pytest.approx(sum(costs) / count, rel=1e-12)
    assert exact == pytest.approx(1.800, abs=5e-4) and abs(simulated - exact) < 3 * error < 0.25
