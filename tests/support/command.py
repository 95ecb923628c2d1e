"""Running the command line in this process, which is far quicker than starting one."""

import json
import shlex
import socket
import sys
from dataclasses import dataclass

import pytest

from bench.cli.main import main

BENCH = [sys.executable, "-m", "bench"]


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


class Command:
    """`cli("run --dataset mumtaz --data", path)`: text is split as a shell would, paths are not."""

    def __init__(self, capfd):
        self.capfd = capfd

    def __call__(self, *parts):
        words = [w for p in parts for w in (shlex.split(p) if isinstance(p, str) else [str(p)])]
        self.capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main(words)
        return Outcome(stop.value.code or 0, *self.capfd.readouterr())

    def ok(self, *parts):
        outcome = self(*parts)
        assert outcome.status == 0, outcome.err
        return outcome

    def refused(self, *parts):
        """Return the message of a command that must fail as a user's mistake."""
        outcome = self(*parts)
        assert outcome.status == 2, outcome.err
        assert "Traceback" not in outcome.err
        assert outcome.out == ""
        return outcome.err


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
