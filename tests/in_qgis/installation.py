"""The plugin as users get it: from its ZIP, in a clean profile."""

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "resources" / "example"
HOME = Path(tempfile.mkdtemp(prefix="ardeusi-qgis-"))
PROFILE = HOME / "profiles" / "default"
PLUGINS = PROFILE / "python" / "plugins"
ZIP = HOME / "ardeusi.zip"
ENGINE_PYTHON = os.environ.get("ARDEUSI_PYTHON") or sys.executable
# Debian 12's wrapper passes an option that the program does not know. Another QGIS may come before it on the path.
_WRAPPER = shutil.which("qgis_process") or "qgis_process"
QGIS_PROCESS = shutil.which(f"{_WRAPPER}.bin") or _WRAPPER


def install():
    subprocess.run(
        [sys.executable, ROOT / "scripts" / "build_zip.py", "--output", HOME], check=True, capture_output=True
    )
    next(HOME.glob("*.zip")).rename(ZIP)
    with zipfile.ZipFile(ZIP) as archive:
        archive.extractall(PLUGINS)
    (HOME / "runtime").mkdir(mode=0o700)
    os.environ.update(
        QGIS_CUSTOM_CONFIG_PATH=str(HOME), QT_QPA_PLATFORM="offscreen", XDG_RUNTIME_DIR=str(HOME / "runtime")
    )


def command(*arguments):
    """The `ardeusi` command, with the Python that the plugin uses."""
    done = subprocess.run(
        [ENGINE_PYTHON, PLUGINS / "ardeusi" / "__main__.py", *arguments], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr


def qgis_process(*arguments):
    return subprocess.run([QGIS_PROCESS, *arguments], capture_output=True, text=True, check=False, cwd=HOME)
