"""Progress reports and cancellation."""

import contextlib
import threading
from collections.abc import Callable, Generator, Iterator
from ctypes import CFUNCTYPE, c_double, c_int32

from ._binding import EsgError
from ._core import library

_CANCELLED = 10
# The library also passes a context, which this callback has no use for.
_CALLBACK = CFUNCTYPE(c_int32, c_double)
_this_thread = threading.local()


def _relay(callback: Callable[[float], object], raised: list[BaseException]) -> Generator[int, float, None]:
    """A generator, as Ctrl-C strikes where Python resumes: inside this `try`, but before any in a function."""
    stop = 0
    while True:
        try:
            while True:
                done = yield stop
                answer = callback(done)
                stop = int(answer is not None and not answer)
        except GeneratorExit:
            return
        except BaseException as error:
            raised.append(error)
            stop = 1


@contextlib.contextmanager
def progress(callback: Callable[[float], object] = lambda done: None) -> Iterator[None]:
    """Within the block, this thread's calls report their share done, from 0 to 1, and Ctrl-C stops them.

    If the callback returns False, the call raises `EsgError`. If it raises, the block ends with that exception.
    """
    raised: list[BaseException] = []
    relay = _relay(callback, raised)
    next(relay)
    install, outer = library().native.esg_set_progress_callback, getattr(_this_thread, "callback", None)
    inner = _this_thread.callback = _CALLBACK(relay.send)
    try:
        install(inner, None)
        yield
    except EsgError as error:
        if error.status == _CANCELLED and raised:
            raise raised[-1] from None
        raise
    finally:
        install(outer, None)
        _this_thread.callback = outer
