"""What earlier releases offered and saved. The files in `data` are never edited to make these pass."""

import json
import shutil
import subprocess
import sys
import zipfile

import pyogrio
import pytest

import ardeusi
from support.command import command
from support.interface import RECORD, offered

STUDY = RECORD.parent / "format-1"
# A later release that kept the format has saved its own design of the same study.
RELEASES = [STUDY, *sorted(RECORD.parent.glob("release-*"))]


def test_nothing_that_was_released_has_gone():
    now, released = offered(), json.loads(RECORD.read_text("utf-8"))
    assert [group for group in released if group not in now] == []
    assert [(group, item) for group, items in released.items() for item in items if item not in now[group]] == []


def test_importing_the_package_loads_no_engine_library():
    probe = "import sys, ardeusi.engine.app.cli; sys.exit(bool({'numpy', 'shapely', 'pyproj'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-I", "-c", probe]).returncode == 0


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def saved(request, tmp_path):
    folder = shutil.copytree(STUDY, tmp_path / "saved")
    with zipfile.ZipFile(request.param / "design.zip") as archive:
        archive.extractall(folder / "design")
    return folder


def test_a_released_design_opens_whole(saved):
    design, package = ardeusi.open_design(saved / "design"), saved / "design" / "design.gpkg"
    for name in set(pyogrio.list_layers(package)[:, 0]) - {"layer_styles"}:
        stored = pyogrio.read_dataframe(package, layer=name)
        assert len(design.layers[name]) == len(stored)
        assert set(stored.columns) <= set(design.layers[name].columns)
    assert design.summary["zones"]["B"]["q_ls"] == pytest.approx(112.2, abs=0.1)
    assert command("documents", saved / "design", "-o", saved / "documents").status == 0


def test_a_released_study_runs_and_takes_its_design_as_edits(saved):
    design = ardeusi.design(saved / "study.toml", edited=saved / "design" / "design.gpkg", documents=False)
    assert design.passed
    assert design.layers["zones"]["q_ls"].tolist() == pytest.approx([120, 112.2], abs=0.1)


def test_a_design_from_a_later_release_asks_for_an_update(saved):
    summary = saved / "design" / "summary.json"
    summary.write_text(json.dumps(json.loads(summary.read_text("utf-8")) | {"format": 999}), "utf-8")
    with pytest.raises(ardeusi.InputError, match="Update Ardeusi"):
        ardeusi.open_design(saved / "design")
