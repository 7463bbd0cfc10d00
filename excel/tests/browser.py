"""The web add-in in Chromium, over Microsoft's office.js and the script that plays Excel."""

import contextlib
import shutil
import threading
from collections.abc import Iterator
from typing import Any

from builder import serving, web
from host import SOURCES
from playwright.sync_api import sync_playwright

OFFICE_JS = web.SOURCES / "node_modules" / "@microsoft" / "office-js" / "dist"
HOSTED = f"{web.OFFICE}/lib/1/hosted/"
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextlib.contextmanager
def site() -> Iterator[str]:
    with serving.server(0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@contextlib.contextmanager
def chromium() -> Iterator[Any]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)


def new_page(browser: Any, address: str, *, in_excel: bool, **settings: object) -> Any:
    """A page whose `strays` are the requests that it made of any other site, which are all stopped."""
    page = browser.new_context(viewport={"width": 320, "height": 760}, **settings).new_page()
    page.strays, page.faults = [], []

    def outside(route: Any) -> None:
        url = route.request.url
        if in_excel and url.startswith(HOSTED) and (file := OFFICE_JS / url.removeprefix(HOSTED)).is_file():
            route.fulfill(path=file)
        else:
            page.strays.append(url)
            route.abort()

    page.context.route(lambda url: not url.startswith((address, "blob:")), outside)
    page.on("pageerror", lambda error: page.faults.append(str(error)))
    if in_excel:
        page.add_init_script(path=SOURCES / "office.js")
    page.goto(address + ("excel.html" if in_excel else ""))
    if in_excel:
        page.wait_for_function("host.isListening()")
    return page
