"""Run inside the desktop program, for the manual's picture of the example `valley`. It is no test."""

from hands import FOLDER, canvas, click, click_map, dock, give_file, iface, install_plugin, layer, menu, shoot, until


async def valley():
    await install_plugin()
    await menu("open")
    await give_file(FOLDER / "design" / "design.gpkg")
    pipes, panel = await until(lambda: layer("pipes")), dock("ArdeusiPanel")
    iface.messageBar().clearWidgets()
    await until(lambda: canvas.extent().contains(layer("plots").extent()))
    last = max(pipes.getFeatures(), key=lambda pipe: pipe.geometry().centroid().asPoint().x()).geometry()
    await click(panel.profile.pick)
    await click_map(last.interpolate(last.length() / 2).asPoint(), pipes.crs())
    await shoot("valley")
