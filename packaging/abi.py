"""Compares the public interface with its record, packaging/abi.txt, which has one promise on each line.

check     fails if a promise is broken, or if there is a new one that is not recorded
record    adds the new promises, and refuses if any is broken
reset     starts the record afresh: only before the first release, or with a new ESG_ABI_VERSION
"""

import argparse
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
RECORD = ROOT / "packaging" / "abi.txt"


def header_promises(header: str) -> Iterator[str]:
    """Constants, types and prototypes, without the parameter names, which no caller depends on."""
    header = re.sub(r"/\*.*?\*/|//[^\n]*", "", header, flags=re.DOTALL)
    for name, value in re.findall(r"^#define (ESG_\w+) (.+)", header, flags=re.MULTILINE):
        yield f"c constant {name} = {value.strip()}"
    code = re.sub(r'^#.*|extern "C" \{|^\}\s*$', "", header, flags=re.MULTILINE)
    for declaration in filter(None, (" ".join(part.split()) for part in code.split(";"))):
        yield "c " + re.sub(r"(?<=[\w*]) \w+(?=[,)])|(?<=\*)\w+(?=,|\)$)", "", declaration)


def catalogue_promises(command: str) -> Iterator[str]:
    def listing(*words: str) -> list[dict[str, Any]]:
        done = subprocess.run([command, *words, "--format", "json"], stdout=subprocess.PIPE, check=True)
        return list(json.loads(done.stdout))

    for function in (row["name"] for row in listing("functions")):
        arguments = listing("arguments", function)
        # A new argument must be optional, and this line is what one that is not would break.
        required = [argument["name"] for argument in arguments if argument["required"]]
        yield f"function {function} requires ({', '.join(required)})"
        for position, argument in enumerate(arguments, 1):
            default = f" = {argument['default']}" if argument["default"] else ""
            yield f"function {function} argument {position} {argument['name']}: {argument['kind']}{default}"
        for option in listing("options", function):
            default = f" = {option['default']}" if option["default"] else ""
            yield f"function {function} option {option['name']}{default}"
            for choice in option["choices"].split(", ") if option["choices"] else []:
                yield f"function {function} option {option['name']} accepts {choice}"
    for model in listing("models"):
        yield f"model {model['name']}: {model['parameters']}"
    for sample in listing("samples"):
        yield sample["name"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("action", choices=["check", "record", "reset"])
    parser.add_argument("--command", help="the esgkit command to ask; without it, cargo builds one")
    parser.add_argument("--header", type=Path, default=ROOT / "include" / "esgkit.h")
    parser.add_argument("--record", type=Path, default=RECORD)
    given = parser.parse_args()
    if given.command is None:
        build = ["cargo", "build", "--bin", "esgkit", "--message-format", "json-render-diagnostics"]
        messages = subprocess.run(build, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout.splitlines()
        given.command = next(filter(None, (json.loads(message).get("executable") for message in messages)))

    current = {*header_promises(given.header.read_text("utf-8")), *catalogue_promises(given.command)}
    recorded = set() if given.action == "reset" else set(given.record.read_text("utf-8").splitlines())
    broken, new = sorted(recorded - current), sorted(current - recorded)
    if broken or (new and given.action == "check"):
        print(*(f"broken: {line}" for line in broken), *(f"new: {line}" for line in new), sep="\n")
        print("Callers rely on what is broken: restore it." if broken else "Run: python packaging/abi.py record")
        return 1
    if given.action != "check":
        given.record.write_text("".join(f"{line}\n" for line in sorted(current)), "utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main())
