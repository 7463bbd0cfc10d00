"""C++, Fortran and COBOL, against the installed library."""

import re

import pytest
from users import HERE, ROOT, WARNINGS, flags, run

ENGINES = ROOT / "examples_engines"


@pytest.fixture
def output_of(prefix, tmp_path):
    """Compiles a program as docs/install.md says, and runs it."""

    def build_and_run(source, *more):
        compiler = {
            ".cpp": ["c++", "-std=c++17", *WARNINGS, *flags(prefix, "--cflags")],
            ".f90": ["gfortran", "-std=f2008", *WARNINGS, prefix / "include" / "esgkit.f90"],
            ".cob": ["cobc", "-x", "-free", "-Wall", "-Werror"],
        }[source.suffix]
        run(*compiler, *more, source, *flags(prefix, "--libs"), "-o", "program", cwd=tmp_path)
        return run(tmp_path / "program", cwd=tmp_path, LD_LIBRARY_PATH=prefix / "lib")

    return build_and_run


@pytest.mark.parametrize("engine", ["guarantee.cpp", "guarantee.f90", "guarantee.cob"])
def test_each_engine_prints_what_the_c_example_does(output_of, guarantee, engine):
    assert output_of(ENGINES / engine) == guarantee


def test_the_cpp_classes_under_sanitizers(output_of):
    assert output_of(HERE / "classes.cpp", "-fsanitize=address,undefined", "-fno-sanitize-recover=all") == "passed\n"


def test_the_fortran_module(output_of):
    assert output_of(HERE / "module.f90", "-fcheck=all").split() == ["passed"]


def test_the_cpp_header_wraps_every_call(prefix):
    calls = set(re.findall(r"\b(esg_\w+)\(", run("cc", "-E", "-P", prefix / "include" / "esgkit.h")))
    wrapped = set(re.findall(r"\besg_\w+", re.sub("//.*", "", (prefix / "include" / "esgkit.hpp").read_text())))
    assert not calls - wrapped, f"add to include/esgkit.hpp: {sorted(calls - wrapped)}"
