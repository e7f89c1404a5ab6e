"""In the QGIS desktop: from the release of the Recompute button to the redrawn map, after moving a hydrant."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from _common import ROOT, print_table, shared

import ardeusi


def timed_in_qgis(home: Path) -> list[float]:
    sys.path.append(str(ROOT / "tests" / "in_qgis"))
    import installation
    import sessions

    # QGIS takes its modules from the first python3 on the path.
    os.environ.update(ARDEUSI_PYTHON=sys.executable, PYTHONPATH=str(ROOT / "benchmarks"))
    os.environ["PATH"] = f"/usr/bin:{os.environ['PATH']}"
    installation.install()
    return list(sessions.play("_recompute_session", "session", home)["seconds"])


def by_the_command(study: Path, edited: Path, output: Path) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "ardeusi", "design", study, "--edited", edited, "-o", output, "--no-documents"]
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    if not shutil.which("qgis"):
        sys.exit("This needs QGIS: run make install-qgis.")
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(shutil.copytree(shared("sites/little-river"), Path(scratch, "site"), copy_function=shutil.copyfile))
        site.chmod(0o755)
        ardeusi.design(site / "study.toml", site / "design", documents=False)
        first, *later = timed_in_qgis(Path(scratch))
        edited, last = (site / f"design-v{len(later) + number}" for number in (1, 2))
        cold = by_the_command(site / "study.toml", edited / "design.gpkg", site / "cold")
        for name, layer in ardeusi.open_design(site / "cold").layers.items():
            pd.testing.assert_frame_equal(ardeusi.open_design(last).layers[name], layer, obj=name)
    usual = statistics.median(later)
    print_table(
        ["First recompute, s", f"Median of the next {len(later)}", "Slowest", "The command, s", "Median over that"],
        [[f"{seconds:.2f}" for seconds in (first, usual, max(later), cold, usual / cold)]],
    )
    print("Each:", *(f"{seconds:.1f}" for seconds in (first, *later)))
    print("The last recompute equals the command's in every layer.")
