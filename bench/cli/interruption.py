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
    """Libraries turn an interruption into errors of their own, and callbacks from C drop it."""
    pressed = False
    report_unraisable = sys.unraisablehook

    def on_signal(*_: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def on_unraisable(unraisable: Any) -> None:
        if unraisable.exc_type is KeyboardInterrupt:
            again = threading.Timer(0.01, _thread.interrupt_main)
            again.daemon = True
            again.start()
        elif not pressed:
            report_unraisable(unraisable)

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, on_signal)
        sys.unraisablehook = on_unraisable
    try:
        yield
    except BaseException as error:
        status = error.code if isinstance(error, SystemExit) else None
        if status == 0 or not (pressed or status == INTERRUPTED):  # `bench ui` ends by Ctrl-C
            raise
        print("Interrupted. Finished work is kept: run the command again.", file=sys.stderr)
        sys.exit(INTERRUPTED)
    finally:
        if ours and not pressed:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            sys.unraisablehook = report_unraisable
        elif ours:  # the process is ending, and a second press would show a traceback
            signal.signal(signal.SIGINT, signal.SIG_DFL)
