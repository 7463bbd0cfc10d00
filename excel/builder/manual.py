"""The manual as one HTML file, and the descriptions that Excel-DNA's IntelliSense add-in shows as tips."""

import base64
import html
import re
from pathlib import Path
from xml.etree import ElementTree

from calc.esgkit_cells import NOTES, WHY, sheet_name
from esgkit._binding import Function
from markdown_it import MarkdownIt
from markdown_it.token import Token

from . import ROOT

DOCS = ROOT / "docs"
FIRST_PAGES = ["tutorial-sheet", "excel", "conventions", "models", "functions"]
INTELLISENSE = "http://schemas.excel-dna.net/intellisense/1.0"
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em; color: #1b1f24 }
h1 { margin-top: 2em; color: #1f3864 } h2, h3 { color: #1f3864 } img { max-width: 100% }
table { border-collapse: collapse; margin: 1em 0 } th { background: #dde3ee }
th, td { border: 1px solid #c9d1dc; padding: .3em .6em; text-align: left; vertical-align: top }
code, pre { background: #f3f5f8; font-size: 13px } pre { padding: .8em; overflow-x: auto }
"""


def slug(heading: str) -> str:
    """The name by which the pages link to a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def relink(token: Token, page: str, pages: list[str]) -> None:
    """Links between pages stay in the file, pictures move into it, and links to the source lead nowhere."""
    if token.type == "image":
        picture = DOCS / str(token.attrs["src"])
        kind = "svg+xml" if picture.suffix == ".svg" else picture.suffix[1:]
        token.attrs["src"] = f"data:image/{kind};base64,{base64.b64encode(picture.read_bytes()).decode()}"
    elif token.type == "link_open" and not str(token.attrs["href"]).startswith("http"):
        file, _, heading = str(token.attrs.pop("href")).partition("#")
        if (target := file.removesuffix(".md") or page) in pages:
            token.attrs["href"] = f"#{target}.{heading}" if heading else f"#{target}"


def section(page: str, pages: list[str]) -> tuple[str, str]:
    """A page's title, and its HTML."""
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    source = re.sub(r"<!--.*?-->", "", (DOCS / f"{page}.md").read_text(encoding="utf-8"), flags=re.DOTALL)
    tokens = markdown.parse(source)
    headings = [(token, tokens[at + 1].content) for at, token in enumerate(tokens) if token.type == "heading_open"]
    for token, text in headings:
        token.attrs["id"] = f"{page}.{slug(text)}"
    for child in (child for token in tokens for child in token.children or []):
        relink(child, page, pages)
    body = markdown.renderer.render(tokens, markdown.options, {})
    return headings[0][1], f'<section id="{page}">\n{body}</section>\n'


def html_file(catalogue: list[Function], version: str) -> str:
    pages = FIRST_PAGES + sorted({path.stem for path in DOCS.glob("*.md")} - {*FIRST_PAGES, "architecture"})
    sections = {page: section(page, pages) for page in pages}
    body = "".join(text for _, text in sections.values())
    # The add-in links each function by its name in a sheet. Windows may drop that part, so the top lists them all.
    headings = {f.name: f'<h3 id="functions.{f.name}">' for f in catalogue}
    headings |= {WHY.name: '<h3 id="excel.errors">', NOTES.name: '<h3 id="excel.warnings-and-notes">'}
    for name, heading in headings.items():
        if heading not in body:
            raise ValueError(f"docs has no heading for {name}; run cargo xtask")
        body = body.replace(heading, f'<span id="{sheet_name(name)}"></span>{heading}', 1)
    groups: dict[str, list[str]] = {"Pages": [f'<a href="#{p}">{html.escape(s[0])}</a>' for p, s in sections.items()]}
    for function in [*catalogue, WHY, NOTES]:
        name = sheet_name(function.name)
        groups.setdefault(function.category, []).append(f'<a href="#{name}">{name}</a>')
    index = "".join(f"<tr><th>{html.escape(group)}<td>{' &middot; '.join(links)}\n" for group, links in groups.items())
    return (
        f'<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<title>esgkit {version}</title>\n'
        f"<style>{STYLE}</style>\n<h1>esgkit {version}</h1>\n<table>\n{index}</table>\n{body}</html>\n"
    )


def write_tips(add_in: Path, catalogue: list[Function]) -> None:
    root = ElementTree.Element("IntelliSense", xmlns=INTELLISENSE)
    listing = ElementTree.SubElement(root, "FunctionInfo")
    for function in [*catalogue, WHY, NOTES]:
        entry = ElementTree.SubElement(listing, "Function", Name=sheet_name(function.name), Description=function.help)
        for argument in function.arguments:
            name = argument.name if argument.required else f"[{argument.name}]"
            default = f" Default {argument.default}." if argument.default else ""
            ElementTree.SubElement(entry, "Argument", Name=name, Description=argument.help + default)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(add_in.with_suffix(".intellisense.xml"), "utf-8", xml_declaration=True)
