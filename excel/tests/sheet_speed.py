"""Times a sheet of 10,000 put formulas on this system, through the add-in's own exports. Excel's side is left out.

`python excel/tests/sheet_speed.py [LIBRARY]` builds the add-in for this system unless it is given. It needs Linux.
"""

import subprocess
import sys
from pathlib import Path

from host import ROOT, SOURCES, WORK

if __name__ == "__main__":
    if len(sys.argv) == 1:
        subprocess.run(["cargo", "build", "--release", "--locked", "--package=esgkit-xll"], cwd=ROOT, check=True)
    add_in = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / "target" / "release" / "libesgkit_xll.so"
    WORK.mkdir(parents=True, exist_ok=True)
    flags = ["-std=gnu11", "-O2", "-Wall", "-Wextra", "-Werror", f"-I{ROOT / 'include'}", "-pthread"]
    subprocess.run(["cc", *flags, SOURCES / "speed.c", add_in, "-ldl", "-o", WORK / "speed"], check=True)
    subprocess.run([WORK / "speed"], check=True)
