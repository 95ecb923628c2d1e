"""Ctrl-C ends any command with one line and status 130, wherever it lands."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

INTERRUPTED = 130


@contextmanager
def calm_interruption() -> Iterator[None]:
    """Turn whatever follows from Ctrl-C into one line and the exit status `INTERRUPTED`.

    Catching `KeyboardInterrupt` is not enough. Libraries turn it into errors of their own, and
    Python drops it inside a callback from C.
    """
    pressed = False
    previous_hook = sys.unraisablehook

    def on_signal(*_: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def on_unraisable(unraisable: Any) -> None:
        if unraisable.exc_type is KeyboardInterrupt:
            # It was dropped, so interrupt again once the callback has returned.
            timer = threading.Timer(0.01, _thread.interrupt_main)
            timer.daemon = True
            timer.start()
        elif not pressed:
            previous_hook(unraisable)

    handles_signal = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if handles_signal:
        signal.signal(signal.SIGINT, on_signal)
        sys.unraisablehook = on_unraisable
    try:
        yield
    except BaseException as error:
        status = error.code if isinstance(error, SystemExit) else None
        was_interrupted = pressed or status == INTERRUPTED
        if status == 0 or not was_interrupted:  # for `bench ui`, Ctrl-C is the normal end
            raise
        print("Interrupted. Finished work is kept: run the command again.", file=sys.stderr)
        sys.exit(INTERRUPTED)
    finally:
        if handles_signal and not pressed:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            sys.unraisablehook = previous_hook
        elif handles_signal:  # the process is ending, and a second press would show a traceback
            signal.signal(signal.SIGINT, signal.SIG_DFL)
