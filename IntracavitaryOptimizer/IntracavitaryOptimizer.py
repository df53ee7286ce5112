"""Slicer's entry to Intracavitary Optimizer. The work is done in the `intracavitary` package.

Slicer imports this file at every start, so all that is slow to import waits for first use.
"""

from typing import Any

import qt
import slicer
from slicer.ScriptedLoadableModule import (
    ScriptedLoadableModule,
    ScriptedLoadableModuleLogic,
    ScriptedLoadableModuleTest,
    ScriptedLoadableModuleWidget,
)

from intracavitary.desktop.drop import DropDialog
from intracavitary.desktop.manual import TUTORIAL_LINK, follow_help_links
from intracavitary.desktop.module import MODULE_TITLE, fresh_package
from intracavitary.desktop.sample_data import register_examples
from intracavitary.i18n import tr as _
from intracavitary.presentation.terms import RESEARCH_NOTICE
from intracavitary.scene.layout import ROLE_ATTRIBUTE, layout_descriptions
from intracavitary.scene.logic import SceneLogic


class IntracavitaryOptimizer(ScriptedLoadableModule):
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        parent.title = MODULE_TITLE
        parent.categories = [slicer.app.translate("qSlicerAbstractCoreModule", "Radiotherapy")]
        parent.dependencies = ["Markups", "Models", "Volumes", "Colors"]
        parent.contributors = [_("The Intracavitary Optimizer contributors")]
        parent.helpText = _(
            "<b>{notice}</b> Mark a tandem, two ovoids and the reference points on an AP "
            "and a lateral radiograph, set dose limits, and get the best loading with its "
            "isodose surfaces. To see a plan, press Example and then Optimize. "
            "The {link}tutorial</a> goes through every step."
        ).format(notice=RESEARCH_NOTICE, link=f'<a href="{TUTORIAL_LINK}">')
        parent.acknowledgementText = _(
            "The method is that of D. T. Tai and Y. Maruyama, Application of linear programming "
            "to dose optimization in intracavitary implant therapy."
        )
        # Not in the widget's setup: a scene may be opened before the module is.
        if slicer.app.layoutManager() and slicer.util.mainWindow().isVisible():
            self._on_startup_completed()  # added to a running Slicer
        else:
            slicer.app.connect("startupCompleted()", self._on_startup_completed)

    def _on_startup_completed(self) -> None:
        if manager := slicer.app.layoutManager():
            for layout, description in layout_descriptions().items():
                manager.layoutLogic().GetLayoutNode().AddLayoutDescription(layout, description)
            slicer.mrmlScene.AddObserver(slicer.mrmlScene.EndImportEvent, self._on_scene_loaded)
            follow_help_links()
            if hasattr(slicer.modules, "sampledata"):
                register_examples(self.resourcePath(f"Icons/{self.moduleName}.png"))

    def _on_scene_loaded(self, *_args: object) -> None:
        """A loaded case needs its logic to follow the marks, and its panel for the captions."""
        nodes = slicer.util.getNodesByClass("vtkMRMLScriptedModuleNode")
        if any(node.GetAttribute(ROLE_ATTRIBUTE) for node in nodes):
            qt.QTimer.singleShot(0, lambda: slicer.util.getModuleWidget(self.moduleName))


class IntracavitaryOptimizerFileDialog(DropDialog):
    """Slicer finds it by this name."""


class IntracavitaryOptimizerWidget(ScriptedLoadableModuleWidget):
    def setup(self) -> None:
        super().setup()  # first, so that Reload is there after an import has failed
        from intracavitary.desktop.host import DesktopHost
        from intracavitary.panel.panel import Panel

        self.logic = IntracavitaryOptimizerLogic()
        self.panel = Panel(DesktopHost(), self.logic.session)
        self.layout.addWidget(self.panel.widget)

    def enter(self) -> None:
        self.panel.enter()

    def exit(self) -> None:
        self.panel.leave()

    def cleanup(self) -> None:
        if hasattr(self, "panel"):
            self.panel.close()
        if hasattr(self, "logic"):
            self.logic.session.release()

    def onReload(self) -> None:
        """Slicer reloads only this file."""
        with fresh_package():
            super().onReload()


class IntracavitaryOptimizerLogic(SceneLogic, ScriptedLoadableModuleLogic):
    """loadCase, loadExample, case, optimize, setIsodoseLevels, isodoseModels and doseVolume."""

    def __init__(self) -> None:
        super().__init__(slicer.mrmlScene)
        self.session.call_soon = lambda work: qt.QTimer.singleShot(0, work)


class IntracavitaryOptimizerTest(ScriptedLoadableModuleTest):
    def setUp(self) -> None:
        slicer.mrmlScene.Clear()

    def runTest(self) -> None:
        self.setUp()
        self.test_the_example_gives_the_papers_loading_and_eight_isodose_models()

    def test_the_example_gives_the_papers_loading_and_eight_isodose_models(self) -> None:
        if slicer.util.mainWindow():
            slicer.util.selectModule("IntracavitaryOptimizer")
        logic = IntracavitaryOptimizerLogic()
        logic.loadExample()
        plan = logic.optimize()

        assert plan.mg_h is not None, plan.status
        attempt_10_mg_h = [79, 498, 506, 211, 378, 406]
        assert abs(plan.mg_h - attempt_10_mg_h).max() < 12, plan.mg_h
        models = logic.isodoseModels()
        assert len(models) == 8, len(models)
        assert all(model.GetPolyData().GetNumberOfPolys() > 0 for model in models)
        logic.setIsodoseLevels([60, 20], unit="Gy")
        higher, lower = (model.GetName() for model in logic.isodoseModels())
        assert "60 Gy" in higher, higher
        assert "20 Gy" in lower, lower
        assert logic.doseVolume() is not None
        logic.setIsodoseLevels()
        self.delayDisplay("Test passed")
