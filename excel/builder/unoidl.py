"""Writes one UNO interface as a type library, in the format that LibreOffice's unoidl/README describes.

LibreOffice's own writer comes only with its SDK, which Windows and Mac builders would otherwise have to install.
"""

import struct

MAGIC = b"UNOIDL\xff\0"
MODULE, INTERFACE, PASSED_IN = b"\0", b"\5", b"\0"
# Each method's parameters, as names and types. Every method returns rows of any values.
Methods = dict[str, list[tuple[str, str]]]


def number(value: int) -> bytes:
    return struct.pack("<I", value)


def text(value: str) -> bytes:
    return number(len(value)) + value.encode("ascii")


def counted(items: list[bytes]) -> bytes:
    return number(len(items)) + b"".join(items)


def method(name: str, parameters: list[tuple[str, str]]) -> bytes:
    exceptions = counted([])
    return text(name) + text("[][]any") + counted([PASSED_IN + text(n) + text(t) for n, t in parameters]) + exceptions


def type_library(interface: str, methods: Methods) -> bytes:
    bases, optional_bases, attributes = counted([text("com.sun.star.uno.XInterface")]), counted([]), counted([])
    entity = INTERFACE + bases + optional_bases + attributes + counted([method(*each) for each in methods.items()])
    start, body, entry = len(MAGIC) + 8, b"", b""
    # From the interface outwards, each part of its name is the one entry of a module, and the last is the root's.
    for name in reversed(interface.split(".")):
        entry = number(start + len(body) + len(entity)) + number(start + len(body))
        body += entity + name.encode("ascii") + b"\0"
        entity = MODULE + counted([entry])
    return MAGIC + number(start + len(body)) + number(1) + body + entry
