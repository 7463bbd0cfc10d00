"""The warnings and notes of a call."""

import os
import sys
import threading
import warnings
from collections.abc import Sequence
from types import FrameType

from ._binding import WARNING

_PACKAGE = os.path.dirname(__file__)
_this_thread = threading.local()


class EsgWarning(UserWarning):
    """The input is unusual, and was computed as asked. The option `strict=True` raises `EsgError` in its place."""


def last_notes() -> list[str]:
    """The lines of this thread's last calculation: its warnings, each starting "warning: ", and then its notes."""
    return list(getattr(_this_thread, "lines", ()))


def announce(lines: Sequence[str]) -> None:
    """Keeps the lines of a user's call, and issues its warnings from the line that made it."""
    _this_thread.lines = lines
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and os.path.dirname(frame.f_code.co_filename) == _PACKAGE:
        level, frame = level + 1, frame.f_back
    for line in lines:
        if line.startswith(WARNING):
            warnings.warn(line.removeprefix(WARNING), EsgWarning, stacklevel=level)
