import os
import subprocess
import sys

import pytest

import ardeusi
from ardeusi.engine.core.forked import CAN_FORK
from support.studies import saved_study

WAYS = pytest.mark.parametrize("can_fork", sorted({CAN_FORK, False}), ids=lambda fork: "forked" if fork else "spawned")
SET_UP = """
import os, sys
from ardeusi.engine.core import forked
forked.CAN_FORK = {}
forked.core_count = lambda: 2
"""
DESIGN = """
from ardeusi.engine.app import cli
from ardeusi.engine.design import rounds
rounds._WORTH_FORKING_M2 = 0
def counted(work, items, **options):
    answers = list(forked.forked(work, items, **options))
    print("left to the caller:", len(items) - len(answers) if len(items) > 1 else 0)
    yield from answers
rounds.forked = counted
sys.exit(cli.main())
"""
FAILING = "print(sorted(forked.forked(lambda n: __import__('os')._exit(1) if n == 2 else 12 // n, [3, 0, 2, 4])))"


def python(can_fork, script, *words):
    command = [sys.executable, "-I", "-c", SET_UP.format(can_fork) + script, *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.fixture(scope="module")
def in_turn(tmp_path_factory):
    folder = tmp_path_factory.mktemp("in turn")
    ardeusi.design(saved_study(folder), folder / "out", documents=False)
    return folder


@WAYS
def test_zones_designed_side_by_side_give_the_same_bytes(in_turn, tmp_path, can_fork):
    printed = python(can_fork, DESIGN, "design", in_turn / "study.toml", "-o", tmp_path, "--no-documents")
    assert {line for line in printed.splitlines() if line.startswith("left to")} == {"left to the caller: 0"}
    for name in os.listdir(tmp_path):
        assert (tmp_path / name).read_bytes() == (in_turn / "out" / name).read_bytes()


@WAYS
def test_work_that_fails_or_dies_is_left_to_the_caller(can_fork):
    assert python(can_fork, FAILING).strip() == "[(0, 4), (3, 3)]"


MEANWHILE = """
from ardeusi.engine.core.spare_core import meanwhile, spare_core
parent = os.getpid()
with spare_core(True), meanwhile(os.getpid) as pid, meanwhile(lambda: 1 // (os.getpid() == parent)) as mended:
    print(pid() != parent, mended())
with meanwhile(os.getpid) as pid:
    print(pid() != parent)
"""


@WAYS
def test_a_spare_core_works_meanwhile_and_leaves_what_fails_to_the_caller(can_fork):
    assert python(can_fork, MEANWHILE).split() == [str(can_fork), "1", "False"]
