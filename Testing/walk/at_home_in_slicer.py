"""Checks what only desktop Slicer has: drops, Sample Data, the folder, Reload, help and plots."""

import os
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
sys.path.insert(0, str(Path(__file__).parent))

import numpy as np
import qt
import slicer
import vtk

import rt_plan_files
from intracavitary.example import EXAMPLE_CASE
from slicer_log import run_and_exit

MODULE = "IntracavitaryOptimizer"
OURS = "Open in Intracavitary Optimizer"


def bench():
    return slicer.modules.IntracavitaryOptimizerWidget.panel.bench


def settle():
    for _ in range(5):
        slicer.app.processEvents()


def drop(path, *answers):
    """Returns the readers on offer. Ours is chosen, and then the buttons that `answers` begin."""
    offered, answers = [], list(answers)

    def answer():
        dialog = slicer.app.activeModalWidget()
        if isinstance(dialog, qt.QInputDialog):
            offered.extend(dialog.comboBoxItems())
            dialog.setTextValue(OURS)
            dialog.done(int(OURS in offered))
        elif isinstance(dialog, qt.QMessageBox) and answers:
            start = answers.pop(0)
            next(b for b in dialog.buttons() if b.text.replace("&", "").startswith(start)).click()
        elif dialog:
            dialog.reject()

    timer, data = qt.QTimer(), qt.QMimeData()
    timer.timeout.connect(answer)
    timer.start(100)
    data.setUrls([qt.QUrl.fromLocalFile(str(path))])
    how = qt.Qt.CopyAction, data, qt.Qt.LeftButton, qt.Qt.NoModifier
    for event in (qt.QDragEnterEvent(qt.QPoint(), *how), qt.QDropEvent(qt.QPointF(), *how)):
        slicer.app.sendEvent(slicer.util.mainWindow(), event)
    settle()
    timer.stop()
    return offered


def check_drops(folder):
    (folder / "other.json").write_text('{"markups": []}')
    assert OURS not in drop(folder / "other.json")
    assert OURS not in drop(EXAMPLE_CASE.with_name("synthetic-ap.dcm"))
    assert OURS in drop(EXAMPLE_CASE)
    assert slicer.util.selectedModule() == MODULE
    assert bench().draft.films
    rt_plan_files.saved(rt_plan_files.plan(), folder)
    assert OURS in drop(folder, "Generic Ir", "Yes")
    assert bench().draft.case.afterloader


def check_second_plan(folder):
    longer = rt_plan_files.channel([(at, 2 * seconds) for at, seconds in rt_plan_files.TANDEM])
    path = rt_plan_files.saved(rt_plan_files.plan([longer]), folder, "second")
    host = bench().host
    host.file_to_open = lambda *_: path
    host.choose = lambda _, titles: [title[:10] for title in titles].index("Generic Ir")
    bench().go_to("attempts")
    slicer.util.findChild(slicer.util.mainWindow(), "attempts.import").click()
    settle()
    assert bench().session.comparison
    picture(slicer.util.mainWindow(), "two-plans")


def check_sample_data():
    slicer.mrmlScene.Clear()
    slicer.util.selectModule("SampleData")
    slicer.util.findChild(slicer.util.mainWindow(), "Tandem and ovoidsPushButton").click()
    assert slicer.util.selectedModule() == MODULE
    bench().optimize()
    assert bench().session.outcome.plan.status == "optimal"


def check_folder():
    hierarchy, marks = slicer.mrmlScene.GetSubjectHierarchyNode(), bench().draft.positions

    def top_items():
        hierarchy.GetItemChildren(hierarchy.GetSceneItemID(), items := [])
        names = list(map(hierarchy.GetItemName, items))
        assert names == ["Intracavitary case"], names
        return items

    slicer.util.selectModule("Data")
    settle()
    picture(slicer.util.mainWindow(), "folder")
    hierarchy.RemoveItem(*top_items())
    settle()
    assert bench().draft.positions == marks
    assert bench().session.nodes.get("Dose")
    top_items()


def check_reload():
    slicer.util.selectModule(MODULE)
    old = bench().session
    places = [repr(at) for at in old.draft.positions.values()]
    slicer.modules.IntracavitaryOptimizerWidget.onReload()
    settle()
    new, heard = bench().session, []
    old.on_change = lambda: heard.append(1)
    assert type(new) is not type(old)
    assert [repr(at) for at in new.draft.positions.values()] == places
    assert len(new.attempts.plans) == 1
    logic = sys.modules[MODULE].IntracavitaryOptimizerLogic()
    assert logic.session is new
    logic.setIsodoseLevels([60, 20])
    assert len(slicer.util.getNodes("Isodose * Gy")) == 2
    assert not heard
    assert OURS in drop(EXAMPLE_CASE, "Yes")
    assert not new.attempts.plans


def check_help():
    window = slicer.util.mainWindow()
    box = window.findChild(qt.QTextBrowser, "HelpLabel")
    box.setFocus()
    for key in (qt.Qt.Key_Tab, qt.Qt.Key_Return):
        slicer.app.sendEvent(box, qt.QKeyEvent(qt.QEvent.KeyPress, key, qt.Qt.NoModifier))
    settle()
    manual = window.findChild(qt.QTextBrowser, "IntracavitaryManual")
    assert "From two radiographs" in manual.toPlainText()
    assert "goes through every step" in box.toPlainText()
    picture(manual, "tutorial")
    assert manual.horizontalScrollBar().maximum == 0
    manual.close()


def check_upright_titles():
    """A plot has drawn its title, and VTK has since dropped that font."""

    def size_px(font, text):
        box = [0] * 4
        vtk.vtkTextRenderer.GetInstance().GetBoundingBox(font, text, box, 72)
        return box[1] - box[0], box[3] - box[2]

    chart = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLPlotChartNode")
    series = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLPlotSeriesNode")
    table = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLTableNode")
    slicer.util.updateTableFromArray(table, np.eye(2), ["x", "y"])
    series.SetAndObserveTableNodeID(table.GetID())
    series.SetYColumnName("y")
    chart.AddAndObservePlotSeriesNodeID(series.GetID())
    chart.SetYAxisTitle("V")
    view = bench().host.chart_view()
    view.show(chart)
    view.widget.show()
    settle()
    for count in range(40):
        other = vtk.vtkTextProperty()
        other.SetColor(count / 40, 0, 0)
        size_px(other, "x")
    upright = view.widget.chart().GetAxis(vtk.vtkAxis.LEFT).GetTitleProperties()
    width_px, height_px = size_px(upright, "Dwell time")
    view.widget.close()
    assert height_px > 3 * width_px, (width_px, height_px)


def picture(widget, name):
    if folder := os.environ.get("WALK_FOLDER"):
        widget.grab().save(f"{folder}/{name}.png")


def main():
    slicer.util.mainWindow().setGeometry(0, 0, 1600, 1000)
    slicer.util.setStatusBarVisible(False)  # with no window manager, Qt warns of the focus there
    with tempfile.TemporaryDirectory() as folder:
        check_drops(Path(folder))
        check_second_plan(Path(folder))
    check_sample_data()
    check_folder()
    check_upright_titles()
    check_reload()
    check_help()


run_and_exit(main)
