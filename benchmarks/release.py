"""The whole command beside the first release's, which is taken from the repository's history."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from _common import ROOT, print_table, shared

RELEASE = "da29582"
_ROUNDS = 3
_MOVE_A_HYDRANT = """
import sys, geopandas
nodes = geopandas.read_file(sys.argv[1], layer="nodes")
row = nodes.index[nodes["kind"] == "hydrant"][-1]
nodes.loc[[row], "geometry"] = nodes.geometry[[row]].translate(15, 0)
nodes.to_file(sys.argv[1], layer="nodes")
"""


def seconds(package: Path, *words: object) -> float:
    """On the clock. `package` is a folder named ardeusi."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "ardeusi", *map(str, words)]
    compiled = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # As an installed package is.
    done = subprocess.run(command, cwd=package.parent, env=compiled, stdout=subprocess.DEVNULL, check=False)
    if done.returncode > 1:
        sys.exit(f"{command} failed")
    return time.perf_counter() - start


def jobs(package: Path, study: Path) -> Iterator[tuple[str, float]]:
    def design(output: str, *flags: object) -> float:
        shutil.rmtree(package.parent / output, ignore_errors=True)
        return seconds(package, "design", study, "-o", package.parent / output, *flags)

    edited = package.parent / "first" / "design.gpkg"
    yield "Without documents", design("first", "--no-documents")
    yield "With documents", design("documents")
    yield "`--edited`, no change", design("same", "--no-documents", "--edited", edited)
    subprocess.run([sys.executable, "-c", _MOVE_A_HYDRANT, edited], check=True)
    yield "`--edited`, one hydrant moved", design("moved", "--no-documents", "--edited", edited)


if __name__ == "__main__":
    study = shared("sites/little-river/study.toml").resolve()
    with tempfile.TemporaryDirectory() as scratch:
        old, new = Path(scratch, "old", "ardeusi"), Path(scratch, "new", "ardeusi")
        old.mkdir(parents=True)
        new.parent.mkdir()
        os.symlink(ROOT, new)
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x"], cwd=old, input=archive, check=True)
        for package in (old, new):
            seconds(package, "example", package.parent / "example")
            seconds(package, "design", package.parent / "example" / "study.toml", "-o", package.parent / "warm")
        measured = defaultdict(list)
        for _ in range(_ROUNDS):
            for (job, then), (_, now) in zip(jobs(old, study), jobs(new, study), strict=True):
                measured[job].append((then, now))
        medians = {job: map(statistics.median, zip(*pairs, strict=True)) for job, pairs in measured.items()}
        rows = ([job, f"{then:.1f}", f"{now:.1f}", f"{now / then:.2f}"] for job, (then, now) in medians.items())
        print_table(["`little-river`", f"{RELEASE}, s", "Now, s", "Ratio"], rows)
