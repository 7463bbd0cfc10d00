"""The record of the interface catches each kind of break, and lets growth through."""

import re
import subprocess
import sys

import pytest
from users import ROOT

HEADER = (ROOT / "include" / "esgkit.h").read_text()


@pytest.fixture
def abi(prefix, tmp_path):
    """Runs the tool on a header, with a record of its own that starts as today's interface."""

    def act(action, header=HEADER):
        (tmp_path / "esgkit.h").write_text(header)
        files = ["--header", tmp_path / "esgkit.h", "--record", tmp_path / "abi.txt"]
        line = [sys.executable, ROOT / "packaging" / "abi.py", action, "--command", prefix / "bin" / "esgkit", *files]
        return subprocess.run(line, capture_output=True, text=True, check=False)

    assert act("reset").returncode == 0
    return act


@pytest.mark.parametrize(
    ("pattern", "replacement", "named"),
    [
        ("ESG_ERROR_DATA 4", "ESG_ERROR_DATA 40", "ESG_ERROR_DATA = 4"),
        ("size_t steps, double x", "size_t steps, float x", "esg_rsln_cdf"),
        ("typedef int32_t esg_status", "typedef int64_t esg_status", "esg_status"),
        ("double done, void", "float done, void", "esg_progress_callback"),
        (r"void esg_table_free\(.*", "", "esg_table_free"),
    ],
)
def test_a_break_in_the_header_fails_and_cannot_be_recorded(abi, pattern, replacement, named):
    for action in ("record", "check"):
        done = abi(action, re.sub(pattern, replacement, HEADER))
        assert done.returncode == 1 and re.search(f"broken: .*{named}", done.stdout)


@pytest.mark.parametrize(
    "promise",
    [
        "function put_price argument 2 strike: array",
        "function put_price argument 6 dividend_yield: array = 0.01",
        "function put_price requires (model, spot, strike, years)",
        "function fit option errors = sandwich",
        "function fit option errors accepts jackknife",
        "function withdrawn requires ()",
    ],
)
def test_a_promise_that_the_catalogue_no_longer_keeps_fails(abi, tmp_path, promise):
    record = tmp_path / "abi.txt"
    record.write_text(f"{record.read_text()}{promise}\n")
    done = abi("check")
    assert (done.returncode, done.stdout.splitlines()[:-1]) == (1, [f"broken: {promise}"])


def test_an_addition_passes_once_recorded_and_a_new_parameter_name_is_free(abi):
    assert abi("check", HEADER.replace("double spot", "double level").replace("*options", "*text")).returncode == 0
    grown = HEADER.replace("uint32_t esg_abi_version", "void esg_new(int count);\nuint32_t esg_abi_version")
    assert abi("check", grown).stdout.startswith("new: c void esg_new(int)")
    assert [abi(action, grown).returncode for action in ("record", "check")] == [0, 0]
