"""Further processes of the engine, which take orders on one pipe and answer on another."""

import os
import subprocess  # nosec B404
import sys
from contextlib import suppress
from typing import BinaryIO

from .paths import RESOURCES

# The helpers fill the cores already.
SINGLE_THREADED = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def start_helper(role: str) -> subprocess.Popen[bytes]:
    command = [sys.executable, str(RESOURCES.parent / "__main__.py"), role]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, env=SINGLE_THREADED | os.environ)  # nosec B603


def end_helper(helper: subprocess.Popen[bytes]) -> None:
    """It ends when it finds its pipes closed."""
    for pipe in filter(None, (helper.stdin, helper.stdout)):
        with suppress(OSError):
            pipe.close()
    helper.wait()


def private_streams() -> tuple[BinaryIO, BinaryIO]:
    """A helper's orders and its unbuffered answers, moved off the standard streams, where libraries may print.

    Read the orders on the main thread only. On Windows a first import of NumPy or SciPy hangs while another thread
    waits on the pipe of standard input (numpy/numpy issue 24290).
    """
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return orders, answers
