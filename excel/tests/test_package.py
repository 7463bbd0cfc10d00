"""The files that go with the add-ins: the manual, the tips, version information and the signing step."""

import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from builder import native
from calc.esgkit_cells import NOTES, WHY, sheet_name
from host import DIST, MINGW


def test_every_function_has_help_and_every_link_leads_somewhere(library):
    page = (DIST / "esgkit-help.html").read_text("utf-8")
    targets = set(re.findall(r' id="([^"]+)"', page))
    assert {sheet_name(function.name) for function in [*library.catalogue(), WHY, NOTES]} <= targets
    links = set(re.findall(r' href="([^"]+)"', page))
    assert len(links) > 100 and {link for link in links if not link.startswith("http")} <= {f"#{t}" for t in targets}
    assert all(source.startswith("data:") for source in re.findall(r' src="([^"]+)"', page))


@pytest.mark.parametrize("width", MINGW)
def test_the_tips_describe_every_argument(library, width):
    space = {"": "http://schemas.excel-dna.net/intellisense/1.0"}
    listed = ElementTree.parse(DIST / f"esgkit{width}.intellisense.xml").findall("FunctionInfo/Function", space)
    tips = {entry.get("Name"): [argument.get("Name").strip("[]") for argument in entry] for entry in listed}
    functions = [*library.catalogue(), WHY, NOTES]
    assert tips == {sheet_name(f.name): [argument.name for argument in f.arguments] for f in functions}
    assert all(element.get("Description") for entry in listed for element in entry.iter())


@pytest.mark.parametrize("width", MINGW)
def test_the_add_ins_state_their_version(library, width):
    command = [f"{MINGW[width]}-windres", "--input-format=coff", "--output-format=rc", DIST / f"esgkit{width}.xll"]
    script = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    version = library.call("version").rows[1][1]
    assert f"FILEVERSION {version.replace('.', ', ')}, 0" in script and f'"ProductVersion", "{version}"' in script


def test_a_publishers_command_signs_an_add_in(tmp_path):
    add_in, key = shutil.copy(DIST / "esgkit32.xll", tmp_path / "an add-in.xll"), tmp_path / "throwaway.pem"
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test", "-days", "2"]
    subprocess.run([*request, "-keyout", key, "-out", tmp_path / "test.crt"], check=True)
    verify = ["osslsigncode", "verify", "-CAfile", tmp_path / "test.crt", "-in", add_in]
    assert subprocess.run(verify, check=False).returncode != 0
    sign = f'osslsigncode sign -certs {tmp_path}/test.crt -key {key} -in "$0" -out "$0.new" && mv "$0.new" "$0"'
    native.sign(f"sh -c '{sign}'", add_in)
    subprocess.run(verify, check=True)
    with pytest.raises(subprocess.CalledProcessError):
        native.sign("false", add_in)
