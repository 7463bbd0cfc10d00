"""The VBA modules: under two static checkers, against the header, and in an interpreter with the real library."""

import math
import re
import subprocess

import pytest
from builder import vba
from compare import bits
from esgkit._binding import Argument, EsgError, Function
from host import DIST, ROOT
from interpreter import Office, rows
from pyopenvba.exceptions import VBARuntimeError

MODULES = ["Esgkit.bas", "GuaranteeExample.bas"]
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
    (tmp_path / "Esgkit.bas").write_text(vba.module(HEADER.read_text(), [Function("new", "", "New.", arguments, ())]))
    check_statically(tmp_path)
    with pytest.raises(ValueError, match="second EsgLoad"):
        vba.module(HEADER.read_text(), [Function("load", "", "", (), ())])


@pytest.mark.parametrize("width", [64, 32])
def test_declarations_match_the_header(library, width, monkeypatch, tmp_path):
    """A C++ compiler compares each `Declare` with its prototype, so the generator's reading of C is not trusted."""
    declares = start(library, width, monkeypatch).app.interpreter.modules["esgkit"].parsed.declares
    declares = [declare for declare in declares if declare.library == f"esgkit{width}.dll"]
    in_header = set(re.findall(r"\b(esg_\w+)\(", re.sub(r"/\*.*?\*/", "", HEADER.read_text(), flags=re.DOTALL)))
    assert in_header - {declare.name for declare in declares} == {"esg_set_progress_callback"}
    assert all(declare.alias == f"vba_{declare.name}" for declare in declares)

    # The interpreter reads LongPtr as LongLong, so the types are taken from the text.
    text = (DIST / "Esgkit.bas").read_text().replace(" _\n", " ")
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
    sheet = office.app.sheet(1)
    for row, value in enumerate(["log_return", *returns], 1):
        sheet.set_value(f"B{row}", value)
    sheet.set_value("D90", "a note further down")
    fitted = library.call("fit", returns, "iln")
    assert bits(rows(office.run('answer = EsgFit(Range("B:B"), "iln")'))) == bits(fitted.rows)
    prices = office.run('answer = EsgPutPrice(EsgFit(Range("B2:B80"), "iln"), 100, Array(90, 110), 2, 0.05)')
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
    office.can_load = False
    assert failure(office, 'EsgLoad "D:\\tools"')[1].startswith("D:\\tools\\esgkit64.dll could not be loaded")


def test_the_example_macro_values_the_guarantee(office, library):
    office.app.run("ValueGuarantee")
    count, simulated, error, exact = (office.app.sheet(1).value(f"B{row}") for row in range(1, 5))
    paths = library.call("simulate", "hardy-tse", 42, 0, 10000, 120, "rate=0.06;every=120").rows[1:]
    costs = [math.exp(-0.6) * max(100 - 100 * row[2], 0) for row in paths]
    print(f"{simulated:.3f} with a standard error of {error:.3f}, against {exact:.3f}")
    assert count == 10000 and simulated == pytest.approx(sum(costs) / count, rel=1e-12)
    assert exact == pytest.approx(1.800, abs=5e-4) and abs(simulated - exact) < 3 * error < 0.25
