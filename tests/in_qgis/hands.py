"""Inside the desktop program: a user's hands, which move the X server's own mouse and keys through xdotool.

A session is a coroutine that a timer drives, so that it goes on while a modal dialog holds the event loop.
"""

import gc
import json
import os
import subprocess
import sys
import time
import traceback
import types
from pathlib import Path

import pyplugin_installer
import qgis.utils
from qgis.core import Qgis, QgsApplication, QgsCoordinateTransform, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from qgis.PyQt.QtWidgets import QAction, QApplication, QDockWidget, QMenu, QScrollArea, QTabBar, QToolButton, QWidget

FOLDER = Path(os.environ["ARDEUSI_SESSION"])
SHOTS = Path(os.environ.get("ARDEUSI_SCREENSHOTS") or FOLDER)
iface, project = qgis.utils.iface, QgsProject.instance()
window, canvas = iface.mainWindow(), iface.mapCanvas()
seen = {"exceptions": [], "clicks": 0}


@types.coroutine
def pause(milliseconds=40):
    yield milliseconds


def warnings():
    items = iface.messageBar().items()
    return [item.text() for item in items if item.title() == "Ardeusi" and item.level() == Qgis.MessageLevel.Warning]


async def until(condition, seconds=30):
    limit = time.monotonic() + seconds * float(os.environ.get("ARDEUSI_PATIENCE", 2))
    while not (found := condition()):
        assert not warnings() and not seen["exceptions"], warnings()
        assert time.monotonic() < limit, "It never happened."
        await pause(50)
    await pause()
    return found


class _Arrival(QObject):
    """Sees the last of the events that were sent, once QGIS has taken it from the X server."""

    def __init__(self):
        super().__init__()
        self.arrived = False
        for top in QApplication.allWindows():
            top.installEventFilter(self)

    def eventFilter(self, _, event):
        is_last_key = event.type() == QEvent.Type.KeyRelease and event.key() == Qt.Key.Key_Pause
        self.arrived |= is_last_key or event.type() == QEvent.Type.MouseButtonRelease
        return False


async def _send(*commands):
    gc.collect()
    arrival, limit = _Arrival(), time.monotonic() + 3
    for words in commands:
        subprocess.run(["xdotool", *map(str, words)], check=True)
    while not arrival.arrived and time.monotonic() < limit:
        await pause(20)
    await pause()


async def press(*keys):
    await _send(["key", *keys, "Pause"])


async def write(text, *keys):
    await _send(["type", "--delay", 4, "--", text], ["key", *keys, "Pause"])


async def settled():
    """The editor's notes and scroll bar come with the engine's answer, and move what the mouse is aimed at."""
    editor = dock("ArdeusiStudyEditor")
    await until(
        lambda: not editor or not (editor.pause.isActive() or editor.later.isActive() or editor.desk.advisor.latest)
    )


async def click(widget, at=None):
    await settled()
    holder = widget
    while holder := holder.parentWidget():
        if isinstance(holder, QScrollArea) and holder.widget().isAncestorOf(widget):
            inner = widget.mapTo(holder.widget(), at or widget.rect().center())
            holder.ensureVisible(inner.x(), inner.y(), 10, 40)
    await until(lambda: widget.isVisible() and widget.isEnabled())
    place = widget.mapToGlobal(at or widget.rect().center())
    assert QApplication.primaryScreen().geometry().contains(place), f"{widget.objectName()} is off the screen"
    seen["clicks"] += 1
    await _send(["mousemove", place.x(), place.y(), "click", 1])


async def fill(widget, text):
    await click(widget, QPoint(12, widget.height() // 2))
    await press("ctrl+a")
    await write(text, "Tab")


async def choose(combo, text):
    await until(lambda: combo.findText(text) >= 0)
    await settled()
    await click(combo, QPoint(combo.width() - 8, combo.height() // 2))
    view = combo.view()
    await until(view.isVisible)
    index = combo.model().index(combo.findText(text), 0)
    view.scrollTo(index)
    await pause(QApplication.doubleClickInterval())  # A list ignores a release that comes sooner.
    await click(view.viewport(), QPoint(20, view.visualRect(index).center().y()))
    await until(lambda: not view.isVisible())


async def click_item(view, index):
    await settled()
    view.scrollTo(index)
    await click(view.viewport(), view.visualRect(index).intersected(view.viewport().rect()).center())


async def click_tab(tabs, index):
    await settled()
    await click(tabs.tabBar(), tabs.tabBar().tabRect(index).center())


async def click_map(point, crs):
    await settled()
    await until(lambda: not canvas.isDrawing())
    on_map = QgsCoordinateTransform(crs, canvas.mapSettings().destinationCrs(), project).transform(point)
    pixel = canvas.getCoordinateTransform().transform(on_map).toQPointF().toPoint()
    assert canvas.viewport().rect().contains(pixel)
    await click(canvas.viewport(), pixel)


async def menu(name):
    plugins, ours = iface.pluginMenu(), window.findChild(QMenu, "ArdeusiMenu")
    steps = ((window.menuBar(), plugins.menuAction()), (plugins, ours.menuAction()), (ours, action(name)))
    for holder, entry in steps:
        await until(holder.isVisible)
        await click(holder, holder.actionGeometry(entry).center())


async def toolbar(name):
    await click(next(one for one in action(name).associatedWidgets() if isinstance(one, QToolButton)))


async def bring_forward(dock):
    """By its tab, if it shares its place with another."""
    for bar in window.findChildren(QTabBar):
        for index in range(bar.count()):
            if bar.isVisible() and bar.tabText(index) == dock.windowTitle() and bar.currentIndex() != index:
                await click(bar, bar.tabRect(index).center())


async def dialog(kind):
    found = await until(lambda: shown(kind))
    await until(found.isActiveWindow)
    return found


async def give_file(path):
    box = await dialog("QFileDialog")
    await press("ctrl+a")
    await write(str(path), "Return")
    await until(lambda: shown("QFileDialog") is not box and QApplication.activeWindow())


async def idle(seconds=200):
    """One task may start the next, a turn of the event loop after its own end."""
    active = QgsApplication.taskManager().countActiveTasks
    await pause()
    while active():
        await until(lambda: not active(), seconds)


async def install_plugin():
    pyplugin_installer.instance().installFromZipFile(os.environ["ARDEUSI_ZIP"])
    await until(lambda: QgsSettings().value("ardeusi/proven_python"), 100)
    await idle()
    iface.messageBar().clearWidgets()


async def shoot(name):
    if "ARDEUSI_SCREENSHOTS" in os.environ or name == "failure":
        await pause(600)
        while canvas.isDrawing():
            await pause(100)
        QApplication.primaryScreen().grabWindow(0).save(str(SHOTS / f"{name}.png"))


def action(name):
    return window.findChild(QAction, f"ardeusi_{name}")


def dock(name):
    return window.findChild(QDockWidget, name)


def part(parent, name):
    """The widget of that name that can be seen."""
    (found,) = (one for one in parent.findChildren(QWidget, name) if one.isVisibleTo(parent))
    return found


def shown(kind):
    return next((one for one in QApplication.topLevelWidgets() if one.inherits(kind) and one.isVisible()), None)


def layer(table):
    """Of the design that shows."""
    nodes = (node for node in project.layerTreeRoot().findLayers() if node.isVisible())
    return next((node.layer() for node in nodes if node.layer().source().endswith(f"layername={table}")), None)


def groups():
    return {group.name(): [group.isVisible(), len(group.children())] for group in project.layerTreeRoot().findGroups()}


def play(session):
    async def whole():
        try:
            dock("Browser").hide()
            window.showMaximized()
            await until(lambda: window.isActiveWindow() and window.width() > 1300)
            await session()
        except Exception:
            seen["exceptions"].append(traceback.format_exc())
            await shoot("failure")

    def step():
        try:
            QTimer.singleShot(steps.send(None), step)
        except StopIteration:
            (FOLDER / "seen.json").write_text(json.dumps(seen, indent=1, default=str))
            os._exit(0)

    sys.excepthook = lambda *error: seen["exceptions"].append("".join(traceback.format_exception(*error)))
    steps = whole()
    QTimer.singleShot(0, step)
