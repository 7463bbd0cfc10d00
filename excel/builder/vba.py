"""The VBA module: a wrapper for each function, after the declares and the procedures of `vba/runtime/`."""

import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

from esgkit._binding import PATHS, Function

from . import ROOT

SOURCES = ROOT / "excel" / "vba"
# Users import one module, in which VBA needs the declarations before any procedure.
RUNTIME = ("declarations", "loading", "calls", "scenarios", "close", "encodings", "tables")
# The reserved identifiers of Microsoft's VBA language specification, and the words that begin its other statements.
RESERVED_WORDS = """
abs addressof alias and any array as attribute base boolean byref byte byval call case cbool cbyte ccur cdate cdbl cdec
cdecl cint circle clng clnglng clngptr close compare const csng cstr currency cvar cverr date debug decimal declare
defbool defbyte defcur defdate defdbl defdec defint deflng deflnglng deflngptr defobj defsng defstr defvar dim do
doevents double each else elseif empty end endif enum eqv erase error event exit false fix for friend function get
global gosub goto if imp implements in input inputb int integer is lbound len lenb let lib like line lineinput load
local lock long longlong longptr loop lset me mid mod name new next not nothing null object on open option optional or
paramarray preserve print private property pset public put raiseevent redim rem reset resume return rset scale seek
select set sgn shared single spc static step stop string sub tab then time to true type typeof ubound unload unlock
until variant wend while width with withevents write xor
"""
RESERVED = frozenset(RESERVED_WORDS.split())


def safe(name: str) -> str:
    return f"{name}_" if name.lower() in RESERVED else name


def wrapper_name(function: Function) -> str:
    return "Esg" + "".join(word.capitalize() for word in function.name.split("_"))


def comment(text: str) -> list[str]:
    return textwrap.wrap(text, 120, initial_indent="' ", subsequent_indent="' ")


def statement(start: str, items: list[str], end: str) -> list[str]:
    """A statement with a list in brackets, on as many lines as it needs."""
    lines = [f"{start}("]
    for index, item in enumerate(items):
        if len(lines[-1]) + len(item) > 104:
            lines[-1] = lines[-1].rstrip() + " _"
            lines.append(" " * 8)
        lines[-1] += item + (", " if index + 1 < len(items) else "")
    lines[-1] += f"){end}"
    return lines


def wrapper(function: Function) -> Iterator[str]:
    name, names = wrapper_name(function), [safe(argument.name) for argument in function.arguments]
    # Every argument after an optional one must be optional too. The library still refuses one that it needs.
    required = next((i for i, argument in enumerate(function.arguments) if not argument.required), len(names))
    parameters = [f"{'' if i < required else 'Optional '}{each} As Variant" for i, each in enumerate(names)]
    yield from comment(function.help)
    yield from statement(f"Public Function {name}", parameters, " As Variant")
    passed = [f"Located({each})" if i < PATHS.get(function.name, 0) else each for i, each in enumerate(names)]
    yield from statement(f"    {name} = EsgCall", [f'"{function.name}"', *passed], "")
    yield from ("End Function", "")


def module(catalogue: list[Function]) -> str:
    runtime = "\n".join((SOURCES / "runtime" / f"{part}.bas").read_text(encoding="ascii") for part in RUNTIME)
    taken = {name.lower() for name in re.findall(r"(?:Function|Sub) (\w+)", runtime)}
    for function in catalogue:
        if wrapper_name(function).lower() in taken:
            raise ValueError(f"{function.name} would be a second {wrapper_name(function)} in VBA; rename one")
        taken.add(wrapper_name(function).lower())
    declares = (SOURCES / "runtime" / "declares.bas").read_text(encoding="ascii")
    wrappers = "\n".join(line for function in catalogue for line in wrapper(function))
    return runtime.replace("'{declarations}", declares.rstrip()) + "\n" + wrappers


def write(folder: Path, catalogue: list[Function]) -> None:
    examples = [(path.name, path.read_text(encoding="ascii")) for path in SOURCES.glob("*Example.bas")]
    # The VBA editor reads the system's code page, and needs Windows line ends.
    for name, text in (("Esgkit.bas", module(catalogue)), *examples):
        (folder / name).write_text(text, encoding="ascii", errors="replace", newline="\r\n")
