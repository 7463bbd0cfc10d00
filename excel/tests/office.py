"""Runs under Debian's Python, which has LibreOffice's bridge: office.py PROFILE < job.json > answer.json

The job gives a `workbook` to recalculate from scratch, perhaps with `new_rows` to insert, `changes` to its inputs and a
`pdf` to render; or else `cells` to put in a new sheet, whose `day_zero` may be set. The answer has each sheet's values,
and the errors that its cells show.
"""

import contextlib
import json
import os
import subprocess
import sys
import time
from typing import Any

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.lang import DisposedException
from com.sun.star.util import Date

ERROR_RESULTS = 4


def settings(**values: object) -> tuple[Any, ...]:
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def connect(address: str) -> Any:
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(600):
        try:
            context = resolver.resolve(f"uno:{address}StarOffice.ComponentContext")
            return context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        except NoConnectException:
            time.sleep(0.2)
    raise TimeoutError("LibreOffice did not start")


def enter(sheet: Any, cells: dict[str, Any]) -> None:
    for name, content in cells.items():
        target = sheet.getCellRangeByName(name)
        if isinstance(content, list):
            target.setDataArray(tuple(map(tuple, content)))
        elif ":" in name:
            target.setArrayFormula(content)
        else:
            target.setFormula(content)


def contents(sheet: Any) -> dict[str, Any]:
    used = sheet.createCursor()
    used.gotoEndOfUsedArea(True)
    failed = used.queryFormulaCells(ERROR_RESULTS).getCells()
    errors = {cell.AbsoluteName.rpartition(".")[2].replace("$", ""): cell.String for cell in failed}
    return {"values": used.getDataArray(), "errors": errors, "charts": sheet.Charts.Count}


def work(desktop: Any, job: dict[str, Any]) -> dict[str, Any]:
    url = uno.systemPathToFileUrl(job["workbook"]) if "workbook" in job else "private:factory/scalc"
    document = desktop.loadComponentFromURL(url, "_blank", 0, settings(Hidden=True))
    if "day_zero" in job:
        document.NullDate = Date(*reversed(job["day_zero"]))
    enter(document.Sheets[0], job.get("cells", {}))
    document.calculateAll()
    for name, row in job.get("new_rows", {}).items():
        document.Sheets[name].Rows.insertByIndex(row - 1, 1)
    for name, cells in job.get("changes", {}).items():
        enter(document.Sheets[name], cells)
    if "save_and_reopen" in job:
        url = uno.systemPathToFileUrl(job["save_and_reopen"])
        document.storeToURL(url, settings(FilterName="calc8"))
        document.close(True)
        document = desktop.loadComponentFromURL(url, "_blank", 0, settings(Hidden=True))
        document.calculateAll()
    answer = {sheet.Name: contents(sheet) for sheet in document.Sheets}
    if "pdf" in job:
        document.storeToURL(uno.systemPathToFileUrl(job["pdf"]), settings(FilterName="calc_pdf_Export"))
    document.close(True)
    return answer


def main() -> None:
    address = f"pipe,name=esgkit{os.getpid()};urp;"
    command = ["soffice", f"-env:UserInstallation={sys.argv[1]}", "--headless", "--norestore", f"--accept={address}"]
    with subprocess.Popen(command, stdout=sys.stderr):
        desktop = connect(address)
        try:
            json.dump(work(desktop, json.load(sys.stdin)), sys.stdout)
        finally:
            with contextlib.suppress(DisposedException):
                desktop.terminate()


main()
