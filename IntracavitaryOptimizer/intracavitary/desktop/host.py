"""The panel's host in desktop Slicer."""

from collections.abc import Callable, Sequence
from pathlib import Path
from subprocess import CalledProcessError

import ctk
import qt
import slicer

from intracavitary.desktop.plot_fonts import pin_fonts
from intracavitary.errors import InputError
from intracavitary.i18n import tr as _
from intracavitary.panel.host import ChartView, Host, Section, Viewport
from intracavitary.panel.widgets.toolkit import Widget
from intracavitary.scene import views
from intracavitary.scene.layout import ROLE_ATTRIBUTE, SLICE_NAMES, THREE_D_NAME
from intracavitary.scene.state.nodes import Node, create_node


class DesktopHost(Host):
    def __init__(self) -> None:
        super().__init__(slicer.mrmlScene, slicer.util.mainWindow())

    def show_layout(self, layout: int) -> None:
        manager = slicer.app.layoutManager()
        if manager and manager.layout != layout:
            manager.setLayout(layout)
            # Lets the views take their sizes, which the framing that follows depends on.
            slicer.app.processEvents(qt.QEventLoop.ExcludeUserInputEvents)

    def viewport(self, view: str) -> Viewport | None:
        manager = slicer.app.layoutManager()
        if view == THREE_D_NAME:
            widget = manager and manager.viewWidget(views.three_d_node(self.scene))
            shown = widget and widget.threeDView()
        else:
            widget = manager and manager.sliceWidget(SLICE_NAMES[view])
            shown = widget and widget.sliceView()
        if not shown:
            return None
        return Viewport(
            shown.renderWindow().GetRenderers().GetFirstRenderer(),
            shown.interactor(),
            shown.scheduleRender,
            shown.setDefaultViewCursor,
        )

    def section(self, title: str, body: Widget) -> Section:
        section = ctk.ctkCollapsibleButton()
        section.setText(title)
        layout = qt.QVBoxLayout(section)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(body)
        section.setSizePolicy(qt.QSizePolicy.Preferred, qt.QSizePolicy.Minimum)  # may narrow
        section.collapsed, section.collapsedHeight = True, 0
        return Section(section, section)

    def selector(self, class_name: str, prompt: str, on_pick: Callable[[Node], None]) -> Widget:
        selector = slicer.qMRMLNodeComboBox()
        selector.nodeTypes = [class_name]
        selector.addEnabled = selector.removeEnabled = False
        selector.noneEnabled, selector.noneDisplay = True, prompt
        selector.setMRMLScene(self.scene)
        model = selector.sortFilterProxyModel()

        def hide_own_nodes(*_args: object) -> None:
            nodes = slicer.util.getNodesByClass(class_name)
            model.hiddenNodeIDs = [n.GetID() for n in nodes if n.GetAttribute(ROLE_ATTRIBUTE)]

        def picked(node: Node | None) -> None:
            selector.setCurrentNode(None)
            if node:
                on_pick(node)

        selector.nodeAdded.connect(hide_own_nodes)
        selector.nodeActivated.connect(picked)
        hide_own_nodes()
        return selector

    def load_volume(self, files: Sequence[Path]) -> Node:
        series = {"fileNames": list(map(str, files))} if len(files) > 1 else {}
        try:
            return slicer.util.loadVolume(str(files[0]), {"show": False, **series})
        except RuntimeError:
            raise InputError(
                _("{files}: Slicer cannot load this as a volume. Choose another.").format(
                    files=files[0]
                )
            ) from None

    def chart_view(self) -> ChartView:
        """Its view node is in no layout, and is not saved."""
        view, view_node = slicer.qMRMLPlotView(), None
        view.setMRMLScene(self.scene)
        plot = view.chart()
        view.scene().GetRenderer().AddObserver("StartEvent", lambda *_args: pin_fonts(plot))

        def show(chart: Node | None) -> None:
            nonlocal view_node
            if view_node is None or view_node.GetScene() is None:
                view_node = create_node(self.scene, "vtkMRMLPlotViewNode")
                view_node.SetSaveWithScene(False)
                view_node.SetDoPropagatePlotChartSelection(False)
                view_node.SetAndObserveParentLayoutNodeID(
                    self.scene.GetSubjectHierarchyNode().GetID()
                )
                view_node.SetLayoutName(f"Intracavitary{id(view)}")
                view_node = self.scene.AddNode(view_node)
                view.setMRMLPlotViewNode(view_node)
            view_node.SetPlotChartNodeID(chart.GetID() if chart else None)

        return ChartView(view, show)

    def edit_segments(self, segmentation: Node, volume: Node | None) -> None:
        slicer.util.selectModule("SegmentEditor")
        editor = slicer.util.getModuleWidget("SegmentEditor").editor
        editor.setSegmentationNode(segmentation)
        editor.setSourceVolumeNode(volume)

    def install(self, package: str) -> None:
        try:
            slicer.util.pip_install(package)
        except (RuntimeError, OSError, CalledProcessError):
            raise InputError(
                _(
                    "{package} could not be installed. Check the network, or save the data as CSV."
                ).format(package=package)
            ) from None
