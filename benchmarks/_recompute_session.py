"""Runs inside the desktop program, for `recompute.py`: moves one hydrant after another, and presses Recompute."""

import time

from hands import FOLDER, canvas, click, dock, give_file, idle, install_plugin, layer, menu, part, pause, seen, until

_EDITS, _MOVE_M = 8, 15.0
# An engineer takes longer than this over an edit.
_EDITING_MS = 4000


async def session() -> None:
    await install_plugin()
    await menu("open")
    await give_file(FOLDER / "site" / "design" / "design.gpkg")
    await until(lambda: layer("nodes"))
    panel, pressed, drawn, seen["seconds"] = dock("ArdeusiPanel"), [], [], []
    part(panel, "recompute").pressed.connect(lambda: pressed.append(time.perf_counter()))
    canvas.mapCanvasRefreshed.connect(lambda: drawn.append((time.perf_counter(), layer("nodes").source())))
    for number in range(_EDITS):
        nodes, before = layer("nodes"), layer("nodes").source()
        hydrants = list(nodes.getFeatures("kind = 'hydrant'"))
        hydrant = hydrants[number * len(hydrants) // _EDITS]
        plot = next(layer("plots").getFeatures(f"node_id = '{hydrant['node_id']}'"))
        way = plot.geometry().pointOnSurface().asPoint() - hydrant.geometry().asPoint()
        nodes.startEditing()
        nodes.translateFeature(hydrant.id(), way.x() * _MOVE_M / way.length(), way.y() * _MOVE_M / way.length())
        await pause(_EDITING_MS)
        drawn.clear()
        await click(part(panel, "recompute"))
        redrawn = await until(lambda old=before: [when for when, source in drawn if source != old], 100)
        seen["seconds"].append(redrawn[0] - pressed[-1])
        await idle()
