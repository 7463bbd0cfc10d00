"""These tests run on what `excel/package` left in dist/excel."""

import sys
import zipfile
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import builder  # noqa: F401  (It makes the binding importable.)
from calc.esgkit_cells import system_name
from esgkit._binding import Library
from host import DIST


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """The library for this system, as the extension carries it."""
    with zipfile.ZipFile(DIST / "esgkit.oxt") as extension:
        return Library(extension.extract(f"lib/{system_name()}", tmp_path_factory.mktemp("library")))


@pytest.fixture(scope="session")
def examples(library):
    """Each function, the arguments of its worked example, and the library's result. Those that make a folder have
    their own tests, as a host spells its path in its own way."""
    functions = [it for it in library.catalogue() if all(argument.name != "folder" for argument in it.arguments)]
    given = [(function, [argument.example for argument in function.arguments]) for function in functions]
    return [(function, values, library.call(function.name, *values).rows) for function, values in given]


@pytest.fixture(scope="session")
def address():
    from browser import site

    with site() as served:
        yield served


@pytest.fixture(scope="session")
def browser():
    from browser import chromium

    with chromium() as started:
        yield started


@pytest.fixture
def excel(browser, address):
    """The web add-in's page, in the script that plays Excel."""
    from browser import new_page

    page = new_page(browser, address, in_excel=True)
    yield page
    assert not page.faults and not page.strays
    page.context.close()
