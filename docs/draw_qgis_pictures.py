"""Takes the manual's pictures of QGIS, under Xvfb. It needs the `dev` extra, and what `make test-qgis` installs."""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from PIL import Image

import ardeusi

IMAGES = Path(__file__).parent / "images"
WINDOWS = {
    "qgis": "valley",
    "qgis-site": "editor-site",
    "qgis-design": "editor-design",
    "qgis-lock": "editor-lock",
    "qgis-changes": "editor-changes",
}
PAIRS_OF_PAGES = {
    "qgis-climate-crops": ("editor-climate", "editor-crops"),
    "qgis-zones-prices": ("editor-zones", "editor-prices"),
}
EDITOR_BOX = (822, 114, 1366, 712)  # on the screen, in pixels


def take_screenshots(folder: Path) -> None:
    """Plays the sessions of the QGIS tests, whose QGIS takes its modules from the first python3 on the path."""
    os.environ.update(ARDEUSI_SCREENSHOTS=str(folder), ARDEUSI_PYTHON=sys.executable)
    # QGIS marks the layers in its folder for temporary files as about to be lost.
    os.environ["TMPDIR"] = tempfile.mkdtemp(dir=folder)
    os.environ["PATH"] = f"/usr/bin:{os.environ['PATH']}"
    sys.path.append(str(Path(__file__).parents[1] / "tests" / "in_qgis"))
    import_module("installation").install()
    play = import_module("sessions").play
    study = ardeusi.write_example(folder / "valley", name="valley")
    ardeusi.design(study, study.with_name("design"), documents=False)
    play("picture_session", "valley", study.parent)
    (folder / "tutorial").mkdir()
    play("editor_session", "first_day", folder / "tutorial")


def save(name: str, picture: Image.Image) -> None:
    picture.convert("RGB").quantize(256, dither=Image.Dither.NONE).save(IMAGES / f"{name}.png", optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        take_screenshots(folder)
        for picture, shot in WINDOWS.items():
            save(picture, Image.open(folder / f"{shot}.png"))
        for picture, shots in PAIRS_OF_PAGES.items():
            left, right = (Image.open(folder / f"{shot}.png").crop(EDITOR_BOX) for shot in shots)
            both = Image.new("RGB", (2 * left.width + 8, left.height), "white")
            both.paste(left)
            both.paste(right, (left.width + 8, 0))
            save(picture, both)


if __name__ == "__main__":
    main()
