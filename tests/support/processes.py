"""Real processes for tests, which wait for conditions and never for fixed times."""

import os
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import suppress

import psutil

PATIENCE = 180


def wait_until(condition, *processes):
    """Return the condition's first true value. The processes must live until then."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        for process in processes:
            assert process.poll() is None, process.said()
        assert time.monotonic() < deadline, [process.said() for process in processes]
        time.sleep(0.02)
    return value


def answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Process(subprocess.Popen):
    """A process in a group of its own, as a shell starts it. Leaving `with` kills the group."""

    def __init__(self, command, env=None, **options):
        self._output = tempfile.TemporaryFile("a+")  # noqa: SIM115
        super().__init__(
            list(map(str, command)), env=os.environ | (env or {}), stdout=subprocess.DEVNULL,
            stderr=self._output, start_new_session=True, **options,
        )  # fmt: skip

    def __exit__(self, *_):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        self.wait()
        self._output.close()

    def said(self):
        return os.pread(self._output.fileno(), 10**6, 0).decode()

    def family(self):
        return psutil.Process(self.pid).children(recursive=True)

    def press_ctrl_c(self):
        os.killpg(self.pid, signal.SIGINT)

    def status(self):
        return self.wait(PATIENCE)
