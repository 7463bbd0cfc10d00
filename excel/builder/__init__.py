"""What `excel/package` runs."""

import sys
import types
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# The binding is all that is needed of the Python package, whose own start-up wants NumPy and an installed library.
if "esgkit" not in sys.modules:
    sys.modules["esgkit"] = types.ModuleType("esgkit")
    sys.modules["esgkit"].__path__ = [str(ROOT / "python" / "esgkit")]
