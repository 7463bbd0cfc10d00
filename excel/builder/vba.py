"""The VBA module: `Declare` lines from the header and a wrapper for each function, around `vba/runtime/`."""

import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

from esgkit._binding import Function

from . import ROOT

SOURCES = ROOT / "excel" / "vba"
# Users import one module, in which VBA needs the declarations before any procedure.
RUNTIME = ("declarations", "loading", "calls", "scenarios", "encodings", "tables")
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
SCALARS = {
    "double": "Double",
    "size_t": "LongPtr",
    "char": "Byte",
    "int32_t": "Long",
    "uint32_t": "Long",
    "esg_status": "Long",
}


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


def vba_type(c_type: str, bits: int) -> str:
    if c_type in ("uint64_t", "int64_t"):
        return "LongLong" if bits == 64 else "Currency"
    if c_type not in SCALARS:
        raise ValueError(f"the C type {c_type} has no VBA type; add it to excel/builder/vba.py")
    return SCALARS[c_type]


def parameter(declaration: str, bits: int) -> str:
    *words, name = [word for word in re.findall(r"\w+", declaration) if word != "const"]
    stars = declaration.count("*")
    if words[0] in ("struct", "void") or stars > 1:
        return f"{'ByVal' if stars == 1 else 'ByRef'} {safe(name)} As LongPtr"
    return f"{'ByRef' if stars else 'ByVal'} {safe(name)} As {vba_type(words[0], bits)}"


def declarations(header: str, bits: int) -> Iterator[str]:
    yield f'Private Const DLL_NAME As String = "esgkit{bits}.dll"'
    for result, name, listed in re.findall(r"^(\w+) (esg_\w+)\(([^)]*)\);", header, re.MULTILINE):
        # A VBA procedure cannot be a callback, since it has the wrong calling convention.
        if "_callback " in listed:
            continue
        kind, end = ("Sub", "") if result == "void" else ("Function", f" As {vba_type(result, bits)}")
        start = f'Public Declare PtrSafe {kind} {name} Lib "esgkit{bits}.dll" Alias "vba_{name}" '
        yield from statement(start, [parameter(item, bits) for item in listed.split(",") if item != "void"], end)


def constants(header: str) -> Iterator[str]:
    for name, value in re.findall(r"^#define (ESG_\w+) (-?\d+)$", header, re.MULTILINE):
        # VBA ignores case, so ESG_ABI_VERSION would be esg_abi_version.
        suffix = "_VALUE" if f" {name.lower()}(" in header else ""
        yield f"Public Const {name}{suffix} As Long = {value}"


def wrapper(function: Function) -> Iterator[str]:
    name, names = wrapper_name(function), [safe(argument.name) for argument in function.arguments]
    # Every argument after an optional one must be optional too. The library still refuses one that it needs.
    required = next((i for i, argument in enumerate(function.arguments) if not argument.required), len(names))
    parameters = [f"{'' if i < required else 'Optional '}{each} As Variant" for i, each in enumerate(names)]
    yield from comment(function.help)
    yield from statement(f"Public Function {name}", parameters, " As Variant")
    yield from statement(f"    {name} = EsgCall", [f'"{function.name}"', *names], "")
    yield from ("End Function", "")


def module(header: str, catalogue: list[Function]) -> str:
    runtime = "\n".join((SOURCES / "runtime" / f"{part}.bas").read_text(encoding="ascii") for part in RUNTIME)
    taken = {name.lower() for name in re.findall(r"(?:Function|Sub) (\w+)", runtime)}
    for function in catalogue:
        if wrapper_name(function).lower() in taken:
            raise ValueError(f"{function.name} would be a second {wrapper_name(function)} in VBA; rename one")
        taken.add(wrapper_name(function).lower())
    declared = [
        *constants(header),
        "",
        "' The calls of esgkit.h. For a buffer, pass its first element. Pass seeds and scenarios through EsgUInt64.",
        *("#If Win64 Then", *declarations(header, 64), "#Else", *declarations(header, 32), "#End If"),
    ]
    wrappers = "\n".join(line for function in catalogue for line in wrapper(function))
    return runtime.replace("'{declarations}", "\n".join(declared)) + "\n" + wrappers


def write(folder: Path, catalogue: list[Function]) -> None:
    header = (ROOT / "include" / "esgkit.h").read_text(encoding="utf-8")
    examples = [(path.name, path.read_text(encoding="ascii")) for path in SOURCES.glob("*Example.bas")]
    # The VBA editor reads the system's code page, and needs Windows line ends.
    for name, text in (("Esgkit.bas", module(header, catalogue)), *examples):
        (folder / name).write_text(text, encoding="ascii", errors="replace", newline="\r\n")
