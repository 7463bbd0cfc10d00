"""make install gives a library like any other."""

import re

import pytest
from users import ROOT, WARNINGS, flags, guarantee_with_pkg_config, guarantees_with_cmake, run


def test_the_example_is_near_its_exact_price(guarantee):
    simulated, exact = map(float, guarantee.split()[1::2])
    # The payoff's standard deviation is under 10, and there are 10,000 scenarios.
    assert exact > 1 and abs(simulated - exact) < 0.3


def test_the_tutorials_nested_projection_values_a_lower_fund_higher(prefix, tmp_path):
    page = (ROOT / "docs" / "tutorial-engine.md").read_text()
    (tmp_path / "nested.c").write_text(re.search(r"```c\n(.*?)```", page, flags=re.DOTALL)[1])
    run("cc", *WARNINGS, "nested.c", *flags(prefix, "--cflags", "--libs"), "-lm", cwd=tmp_path)
    printed = run("./a.out", cwd=tmp_path, LD_LIBRARY_PATH=prefix / "lib")
    found = sorted(tuple(map(float, pair)) for pair in re.findall(r"fund (\S+), guarantee (\S+)", printed))
    assert len(found) == 5 and found[0][1] > found[-1][1] > 0


def test_static_and_cmake_builds_print_the_same(prefix, guarantee, tmp_path):
    assert guarantee_with_pkg_config(prefix, tmp_path, static=True) == guarantee
    assert guarantees_with_cmake(prefix, tmp_path) == [guarantee, guarantee]


@pytest.mark.parametrize(
    ("library", "table"),
    [("lib/libesgkit.so", "--dynamic"), ("lib/libesgkit.a", "--extern-only"), (None, "--dynamic")],
)
def test_exactly_the_functions_of_the_header_are_exported(prefix, library, table):
    code = run("cc", "-E", "-P", prefix / "include" / "esgkit.h")
    path = prefix / library if library else ROOT / "target" / "release" / "libesgkit.so"
    lines = map(str.split, run("nm", table, "--defined-only", path).splitlines())
    assert {line[2] for line in lines if len(line) == 3} == set(re.findall(r"\b(esg_\w+)\(", code))


def test_the_soname_and_versions_agree(prefix):
    assert "Library soname: [libesgkit.so.1]" in run("readelf", "-d", prefix / "lib" / "libesgkit.so")
    assert flags(prefix, "--modversion") == run(prefix / "bin" / "esgkit", "--version").split()[1:2]
    assert not re.search(r"GNU_STACK.*RWE", run("readelf", "-lW", prefix / "lib" / "libesgkit.so"))


def test_a_staged_install_names_only_its_final_place_and_uninstalls(tmp_path):
    stage = tmp_path / "a stage"
    # After make, an install by another user must not need cargo.
    places = [f"DESTDIR={stage}", "PREFIX=/opt/esg", "LIBDIR=/opt/esg/lib64"]
    run("make", cwd=ROOT)
    run("make", "install", *places, "CARGO=false", cwd=ROOT)
    files = [path for path in stage.rglob("*") if not path.is_dir()]
    assert all(path.is_relative_to(stage / "opt/esg") and path.exists() for path in files)
    for name in ("pkgconfig/esgkit.pc", "cmake/esgkit/esgkitConfig.cmake"):
        text = (stage / "opt/esg/lib64" / name).read_text()
        assert "/opt/esg/lib64" in text and str(tmp_path) not in text and "@" not in text
    run("make", "uninstall", *places, cwd=ROOT)
    assert files and all(path.is_dir() for path in stage.rglob("*"))
