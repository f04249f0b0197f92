"""Run the command line from a test."""

import contextlib
import io
import json
from dataclasses import dataclass
from pathlib import Path

import atlas
from atlas.cli.main import main

EXAMPLES = Path(atlas.__file__).parent / "examples"
DATA = Path(__file__).parent / "data"


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(*arguments):
    """Run `gearatlas` in this process. A traceback fails the test."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code or 0
    return Run(status, out.getvalue(), err.getvalue())
