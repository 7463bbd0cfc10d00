"""Both add-ins, in the C program that plays Excel."""

import hashlib
import json
import math
import re
import struct
import subprocess

import pytest
from builder.fingerprints import FINGERPRINTS, last_bits
from compare import bits
from esgkit._binding import EsgError
from host import DIST, ROOT, SOURCES, Host

CHECKS = re.findall(r'\{L"(\w+)", \1\}', (SOURCES / "checks.c").read_text())
SYSTEM_DLL = re.compile(
    r"(kernel32|ntdll|user32|advapi32|userenv|ws2_32|msvcrt|bcrypt|bcryptprimitives|api-ms-win-core-[\w-]+)\.dll"
)


@pytest.fixture(scope="module", params=[64, 32], ids="excel{}".format)
def host(request):
    with Host(request.param) as started:
        yield started


def evaluate(host, calls):
    def number(cell):
        return struct.unpack(">d", bytes.fromhex(cell["bits"]))[0]

    given = "".join("\t".join([f"ESG.{name.upper()}", *values]) + "\n" for name, values in calls)
    results = [json.loads(line, object_hook=number) for line in host.run("evaluate", given).splitlines()]
    return [[[math.nan if cell is None else cell for cell in row] for row in rows] for rows in results]


@pytest.mark.parametrize("check", CHECKS)
def test_check(host, check):
    assert len(CHECKS) >= 12
    print(host.run(check))


def test_every_example_gives_the_librarys_bits(host, examples):
    results = evaluate(host, [(function.name, values) for function, values, _ in examples])
    for (function, _, expected), result in zip(examples, results, strict=True):
        if function.name == "version":
            # A quick build lists fewer instruction sets.
            result, expected = ([row for row in rows if row[0] != "simd"] for rows in (result, expected))
        assert bits(result) == bits(expected), function.name


def simulating_models(library):
    """Every preset, and every model that can be fitted to returns or to option quotes, if it gives scenarios."""
    for name, _, parameters, *settings in library.call("models").rows[1:]:
        for sample in ("sample:us_market", "sample:option_quotes"):
            try:
                model = name if parameters.startswith("a preset") else library.call("fit", sample, name)
                if "expected_return" in str([parameters, *settings]):
                    model = library.call("model", model, "expected_return=0.08")
                library.call("simulate_path", model, 1, 0, 1)
            except EsgError:
                continue
            yield name, " ".join(library.call("model_json", model).rows[0][0].split())
            break


def test_scenarios_are_bit_identical(host, library):
    models = dict(simulating_models(library))
    assert {"hardy-tse", "za-2018", "iln", "rsln2", "garch", "heston"} <= models.keys()
    listed = dict(evaluate(host, [("version", [])])[0])["simd"].split(",")
    calls = [
        ("simulate", [model, "18446744073709551615", "4294967290", "19", "40", f"series=all;threads=2;simd={simd}"])
        for model in models.values()
        for simd in listed
    ]
    for (name, values), result in zip(calls, evaluate(host, calls), strict=True):
        assert bits(result) == bits(library.call(name, *values).rows), values
    print(f"{len(models)} models with {', '.join(listed)}")


def test_scenarios_have_the_committed_fingerprints(host):
    calls = [("simulate", [str(value) for value in arguments]) for arguments, _ in FINGERPRINTS.values()]
    assert [last_bits(rows) for rows in evaluate(host, calls)] == [expected for _, expected in FINGERPRINTS.values()]


def test_it_imports_only_system_dlls_and_exports_the_header(host):
    dump = subprocess.run(["objdump", "-p", host.xll], capture_output=True, text=True, check=True)
    imports = re.findall(r"DLL Name: (\S+)", dump.stdout)
    assert imports and all(SYSTEM_DLL.fullmatch(name.lower()) for name in imports), imports
    aliases = re.findall(r'Alias "(\w+)"', (DIST / "Esgkit.bas").read_text())
    assert aliases and set(aliases) <= set(dump.stdout.split())
    assert host.xll.read_bytes() == host.xll.with_suffix(".dll").read_bytes()


def test_the_install_script_picks_the_bitness_and_leaves_other_add_ins(host):
    if not host.launcher:
        pytest.skip("it would change this user's own Excel")
    options = r"HKCU\SOFTWARE\Microsoft\Office\16.0\Excel\Options"
    office = r"HKLM\SOFTWARE\Microsoft\Office\ClickToRun\Configuration"
    first, last = r'/R "%APPDATA%\SOLVER.XLAM"', r'"C:\Tools (old) & new\Łódź.xla"'

    def put(key, name, value, kind="REG_SZ"):
        assert host.windows("reg", "add", key, "/v", name, "/t", kind, "/d", value, "/f").returncode == 0

    def listed():
        saved = host.folder / "options.reg"
        host.windows("reg", "export", options, "Z:" + str(saved).replace("/", "\\"), "/y")
        text = re.sub(r",\\\s+", ",", saved.read_text("utf-16"))
        return dict(re.findall(r'"(OPEN\d*)"=(.*)', text))

    def install(*words):
        return host.windows("cmd", "/c", "Z:" + str(DIST / "install.cmd").replace("/", "\\"), *words)

    def installed():
        return {path.name for path in host.folder.glob("prefix/drive_c/users/*/AppData/Local/esgkit/*")}

    for key in (options, office):
        host.windows("reg", "delete", key, "/f")
    assert "install 64" in install().stdout and not installed()
    put(options, "OPEN", first, "REG_EXPAND_SZ")
    before = listed()
    put(office, "Platform", {64: "x64", 32: "x86"}[host.bits])
    for _ in range(2):
        assert f"Installed the {host.bits}-bit" in install().stdout
        assert listed().keys() == {"OPEN", "OPEN1"} and listed()["OPEN"] == before["OPEN"]
        assert re.fullmatch(rf'"/R \\"C:.*esgkit\\\\esgkit{host.bits}\.xll\\""', listed()["OPEN1"])
    assert installed() == {
        "esgkit-help.html",
        *(f"esgkit{host.bits}.{end}" for end in ("xll", "dll", "intellisense.xml")),
    }
    put(options, "OPEN2", last)
    whole = listed()
    assert "Installed" in install().stdout and listed() == whole and "Łódź" in whole["OPEN2"]
    # Closing the gap takes PowerShell, which Wine lacks.
    assert "Untick esgkit" in install("remove").stdout and listed() == whole and installed()
    host.windows("reg", "delete", options, "/v", "OPEN2", "/f")
    assert install("remove").returncode == 0
    assert listed() == before and not installed()


def test_the_add_in_calculates_only_through_the_c_interface():
    source = "".join(path.read_text() for path in (ROOT / "excel" / "xll").rglob("*.rs"))
    assert set(re.findall(r"\besgkit::(internal::\w+|\w+|\{)", source)) == {"ffi", "internal::float_state"}


def test_checksums_cover_every_file():
    listed = dict(reversed(line.split()) for line in (DIST / "SHA256SUMS").read_text().splitlines())
    files = [path for path in DIST.iterdir() if path.is_file() and path.name != "SHA256SUMS"]
    assert listed == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
