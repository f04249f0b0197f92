"""A real dask scheduler and worker processes on loopback, started as the manual starts them."""

import gc
import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

HOST = "127.0.0.1"
ROOT = Path(__file__).parent.parent


@dataclass
class Cluster:
    address: str
    scheduler: subprocess.Popen
    workers: list


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)


@contextmanager
def closed_port():
    """A loopback address that is reserved for the test, and where nothing listens."""
    with socket.socket() as reserved:
        reserved.bind((HOST, 0))
        yield f"tcp://{HOST}:{reserved.getsockname()[1]}"


@contextmanager
def dask_cluster(workers=2):
    from distributed import Client

    processes = []
    # With the root on their path, workers can unpickle functions defined in the tests.
    environment = os.environ | {"PYTHONPATH": str(ROOT)}

    def start(*arguments):
        private = ["--host", HOST, "--no-dashboard", "--dashboard-address", f"{HOST}:0"]
        command = [sys.executable, "-m", "dask", *arguments, *private]
        processes.append(subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL))

    with TemporaryDirectory() as scratch:
        card = Path(scratch, "scheduler.json")
        try:
            start("scheduler", "--port", "0", "--scheduler-file", card)
            wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("\n}"))
            address = json.loads(card.read_text())["address"]
            for _ in range(workers):
                start("worker", address, "--nthreads=1", "--no-nanny", "--local-directory", scratch)
            if workers:
                gc.collect()  # see `atlas.run.cluster._connect`
                with Client(address, set_as_default=False) as client:
                    client.wait_for_workers(workers, timeout=180)
            yield Cluster(address, processes[0], processes[1:])
        finally:
            for process in processes:
                process.kill()
                process.wait()
