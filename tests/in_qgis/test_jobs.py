"""Work in the background."""

from qgis.core import QgsApplication, QgsTask
from qgis.gui import QgsMessageBar
from running import wait_until

from ardeusi.plugin.jobs import Jobs


class Task(QgsTask):
    def __init__(self, then):
        super().__init__("task")
        self.then = then

    def run(self):
        return True

    def finished(self, result):
        self.then()


def test_a_task_that_another_starts_joins_the_queue_only_after_that_has_left_it():
    """QGIS clears a finished task away by a stale address, which the next task's may have taken."""
    jobs, seen = Jobs(QgsMessageBar()), []
    second = Task(lambda: seen.append("second ran"))

    def start_second():
        jobs.start(second)
        seen.append(second in QgsApplication.taskManager().tasks())

    jobs.start(Task(start_second))
    wait_until(lambda: len(seen) == 2, 60)
    assert seen == [False, "second ran"]


def test_a_task_is_dropped_if_the_plugin_closes_before_it_starts():
    jobs, ran = Jobs(QgsMessageBar()), []
    jobs.start(dropped := Task(lambda: ran.append("dropped")))
    jobs.close()
    (other := Jobs(QgsMessageBar())).start(Task(lambda: ran.append("later")))
    wait_until(lambda: ran, 60)
    other.close()
    assert ran == ["later"] and dropped not in QgsApplication.taskManager().tasks()
