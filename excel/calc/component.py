"""The UNO add-in that gives Calc every function of the catalogue."""

from __future__ import annotations

import functools
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import uno
import unohelper
from com.sun.star.lang import Locale, XServiceName
from com.sun.star.sheet import XAddIn
from com.sun.star.uno import RuntimeException
from org.esgkit import XFunctions

if TYPE_CHECKING:
    from . import esgkit_cells as cells
    from . import esgkit_notes as notes
    from . import esgkit_why as why
else:
    import esgkit_cells as cells
    import esgkit_notes as notes
    import esgkit_why as why

# LibreOffice gives a component its location as either a path or a URL.
FOLDER = Path(uno.fileUrlToSystemPath(__file__) if __file__.startswith("file:") else __file__).parent
ERROR_RESULTS = 4
REFERENCE = re.compile(r"(^|[.:$])[A-Z]{1,3}(\$?\d+|:\$?[A-Z]{1,3})$")
LITERAL_TEXT = re.compile(r'"((?:[^"]|"")*)"')
LITERAL_NUMBER = re.compile(r"-?[\d.]+(E[-+]?\d+)?")


def fingerprint(rows: object) -> int:
    # Python hashes -1.0 as it does -2.0, so the numbers are hashed as text.
    return hash(repr(rows))


def cells_named(sheet: Any, name: str) -> Any:
    """The cells that a reference stands for, or None. For a name that holds a formula, Calc would give only a part."""
    try:
        return sheet.getCellRangeByName(name) if REFERENCE.search(name) else None
    except RuntimeException:
        return None


def shown_by(cell: Any) -> int:
    """The fingerprint of all that a cell's formula shows."""
    whole = cell.Spreadsheet.createCursorByRange(cell)
    if cell.getArrayFormula():
        whole.collapseToCurrentArray()
    return fingerprint(cells.argument_rows(cells.without_errors(whole.getDataArray())))


def folder_of(document: Any) -> str:
    address = document.getURL()
    return str(Path(uno.fileUrlToSystemPath(address)).parent) if address.startswith("file:") else ""


class Functions(unohelper.Base, XFunctions, XAddIn, XServiceName):  # type: ignore[misc]
    """Calc finds the functions in the interface XFunctions, and asks XAddIn for their names and help."""

    def __init__(self) -> None:
        path = FOLDER / "lib" / cells.system_name()
        if not path.exists():
            raise OSError(f"this build of the esgkit extension has no {path.name}; build it with excel/package")
        self.library = cells.Library(str(path))
        self.failures = why.Failures()
        self.notes = notes.Notes()
        self.locale = Locale("en", "", "")
        self.functions = {cells.method_name(f.name): f for f in [*self.library.catalogue(), cells.WHY, cells.NOTES]}
        for method in self.functions:
            if not hasattr(self, method):
                setattr(self, method, functools.partial(self.answer, method))

    def answer(self, method: str, *values: Any) -> cells.Rows:
        function = self.functions[method]
        document, values = (values[0], values[1:]) if cells.needs_document(function) else (None, values)
        tables = [cells.argument_rows(value) for value in values]
        fingerprints = tuple(map(fingerprint, tables))
        system = 1900
        try:
            for place in range(cells.PATHS.get(function.name, 0)):
                if tables[place] and isinstance(values[place], str):
                    tables[place] = ((cells.locate(values[place], folder_of(document)),),)
            if document is not None and function.name not in cells.PATHS:
                day_zero = document.getPropertyValue("NullDate")
                system = cells.date_system((day_zero.Year, day_zero.Month, day_zero.Day))
            rows, lines = cells.evaluate(self.library, function, tables, system)
        except cells.CellError as error:
            self.failures.add(method, fingerprints, f"{cells.sheet_name(function.name)}: {error}")
            return ((cells.error_value(error.code),),)
        self.failures.forget(method, fingerprints)
        self.notes.add(method, fingerprints, fingerprint(cells.argument_rows(cells.without_errors(rows))), lines)
        return rows

    def written_fingerprint(self, sheet: Any, argument: str) -> int | None:
        """The fingerprint of a formula's argument, if that is a literal, a reference or a known ESG call."""
        value: Any = None
        if text := LITERAL_TEXT.fullmatch(argument):
            value = text[1].replace('""', '"')
        elif LITERAL_NUMBER.fullmatch(argument):
            value = float(argument)
        elif call := why.whole_call(argument):
            name, arguments = call
            wanted = [self.written_fingerprint(sheet, each) for each in arguments if arguments != [""]]
            return self.notes.result_of(why.method_of(name), wanted, fingerprint(()))
        elif argument:
            if (named := cells_named(sheet, argument)) is None:
                return None
            value = named.getDataArray()
        return fingerprint(cells.argument_rows(value))

    def esg_why(self, reference: Any) -> tuple[tuple[str]]:
        cell = reference.getCellByPosition(0, 0)
        if not cell.getError():
            return (("",),)
        # Calc does not make a call whose arguments hold an error, so any record is of an earlier one.
        for argument in (argument for _, arguments in why.calls(cell.getFormula()) for argument in arguments):
            named = cells_named(cell.Spreadsheet, argument)
            if named is not None and named.queryFormulaCells(ERROR_RESULTS).Count:
                return ((f"{argument} holds an error.",),)
        written = functools.partial(self.written_fingerprint, cell.Spreadsheet)
        return ((self.failures.explain(cell.getFormula(), written),),)

    def esg_notes(self, reference: Any, warnings_only: object) -> tuple[tuple[str]]:
        cell = reference.getCellByPosition(0, 0)
        # Asking for the error also makes Calc calculate the cell first.
        if cell.getError():
            return (("",),)
        written = functools.partial(self.written_fingerprint, cell.Spreadsheet)
        lines = self.notes.recall(cell.getFormula(), shown_by(cell), written)
        wanted = (line for line in lines if not warnings_only or line.startswith((cells.WARNING, notes.NO_RECORD)))
        return ((" | ".join(wanted),),)

    def describe(self, method: str, index: int) -> tuple[str, str]:
        """The name and help of a parameter. Calc counts the document, which has neither."""
        function = self.functions.get(method)
        if function is None or index < cells.needs_document(function):
            return "", ""
        argument = function.arguments[index - cells.needs_document(function)]
        return argument.name, argument.help

    def getServiceName(self) -> str:
        return cells.SERVICE

    def setLocale(self, locale: object) -> None:
        self.locale = locale

    def getLocale(self) -> Any:
        return self.locale

    def getProgrammaticFuntionName(self, display_name: str) -> str:  # The interface misspells it.
        return next((name for name in self.functions if self.getDisplayFunctionName(name) == display_name), "")

    # Calc also asks about the methods of the other interfaces, which have no names.
    def getDisplayFunctionName(self, method: str) -> str:
        return cells.sheet_name(self.functions[method].name) if method in self.functions else ""

    def getFunctionDescription(self, method: str) -> str:
        return self.functions[method].help if method in self.functions else ""

    def getDisplayArgumentName(self, method: str, index: int) -> str:
        return self.describe(method, index)[0]

    def getArgumentDescription(self, method: str, index: int) -> str:
        return self.describe(method, index)[1]

    def getProgrammaticCategoryName(self, _method: str) -> str:
        return "Add-In"

    def getDisplayCategoryName(self, _method: str) -> str:
        return "Add-In"


# Calc makes the service more than once, and ESG.WHY must see the failures of them all.
shared_instance = functools.lru_cache(maxsize=None)(Functions)

g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(lambda *_: shared_instance(), cells.SERVICE, ("com.sun.star.sheet.AddIn",))
