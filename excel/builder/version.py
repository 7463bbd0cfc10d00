"""Version information as a compiled Windows resource, written here because MSVC's rc.exe is not on the path."""

import re
import struct

from . import ROOT

US_ENGLISH, UTF_16 = 0x409, 1200


def of_workspace() -> str:
    return str(re.findall(r'^version = "(.+)"', (ROOT / "Cargo.toml").read_text(encoding="utf-8"), re.MULTILINE)[0])


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def node(key: str, value: bytes | str = b"", *children: bytes) -> bytes:
    """One entry of the tree that Microsoft documents as VS_VERSIONINFO. The length of text is in characters."""
    data = f"{value}\0".encode("utf-16-le") if isinstance(value, str) else value
    is_text = isinstance(value, str) or not value
    entry = padded(bytes(6) + f"{key}\0".encode("utf-16-le")) + data
    for child in children:
        entry = padded(entry) + child
    return struct.pack("<3H", len(entry), len(data) // (1 + is_text), is_text) + entry[6:]


def entry(kind: int, number: int, language: int, data: bytes) -> bytes:
    """One resource of a .res file, whose type and name are numbers."""
    return padded(struct.pack("<2I4HI2H2I", len(data), 32, 0xFFFF, kind, 0xFFFF, number, 0, 0, language, 0, 0) + data)


def resource(version: str, bits: int) -> bytes:
    major, minor, patch = map(int, re.findall(r"\d+", version)[:3])
    numbers = major << 16 | minor, patch << 16
    signature, layout, flag_mask, windows_nt, dll = 0xFEEF04BD, 0x10000, 0x3F, 0x40004, 2
    fixed = struct.pack("<13I", signature, layout, *numbers, *numbers, flag_mask, 0, windows_nt, dll, 0, 0, 0)
    texts = {
        "FileDescription": f"esgkit for {bits}-bit Excel and VBA",
        "FileVersion": version,
        "InternalName": f"esgkit{bits}",
        "LegalCopyright": "MIT OR Apache-2.0",
        "ProductName": "esgkit",
        "ProductVersion": version,
    }
    strings = node(f"{US_ENGLISH:04X}{UTF_16:04X}", b"", *(node(*text) for text in texts.items()))
    languages = node("VarFileInfo", b"", node("Translation", struct.pack("<2H", US_ENGLISH, UTF_16)))
    information = node("VS_VERSION_INFO", fixed, node("StringFileInfo", b"", strings), languages)
    # An empty entry marks the format, and 16 is the type of version information.
    return entry(0, 0, 0, b"") + entry(16, 1, US_ENGLISH, information)
