"""Draws the reconstructed implant."""

import slicer

from intracavitary.draft.outcome import Outcome
from intracavitary.geometry.capsules import capsule_surface
from intracavitary.i18n import tr as _
from intracavitary.scene import views, vtk_data
from intracavitary.scene.layout import SLICE_NAMES
from intracavitary.scene.state.looks import is_new_wish
from intracavitary.scene.state.marked_volume import marked_volume
from intracavitary.scene.state.marks import POINT_COLOUR, SOURCE_COLOUR, style_marks
from intracavitary.scene.state.nodes import CaseNodes, Node

DWELL_COLOUR = (0.45, 1.0, 0.55)


def draw_implant(nodes: CaseNodes, outcome: Outcome) -> None:
    _draw_capsules(nodes, outcome)
    _draw_points(nodes, outcome)


def is_projected(nodes: CaseNodes, outcome: Outcome) -> bool:
    """Whether the AP and lateral views show every mark, as against those in one slice."""
    return outcome.draft.mode == "films" or marked_volume(nodes) is None


def style_projected_lines(node: Node, width_px: int) -> None:
    """A slice cannot cut a line that lies in its own plane, so the line is projected onto it."""
    display = node.GetDisplayNode()
    display.SetVisibility2D(True)
    display.SetSliceDisplayModeToProjection()
    display.SetSliceIntersectionThickness(width_px)
    node.SetSelectable(False)


def _draw_capsules(nodes: CaseNodes, outcome: Outcome) -> None:
    if outcome.implant is None or not len(outcome.implant.ends_ras_mm):
        nodes.remove("Sources")
        return
    node = nodes.ensure("Sources", "vtkMRMLModelNode", _("Sources"), _style_capsules)
    if is_new_wish(node, "mode", outcome.draft.mode):
        node.GetDisplayNode().SetVisibility2D(outcome.draft.mode == "volume")
    colour = DWELL_COLOUR if outcome.draft.case.afterloader else SOURCE_COLOUR
    if is_new_wish(node, "Color", colour):
        node.GetDisplayNode().SetColor(*colour)
    model, is_plain = outcome.draft.case.source_model, bool(outcome.draft.case.afterloader)
    source = outcome.implant.ends_ras_mm.tobytes(), model, is_plain  # a dwell is 1 mm wide
    if not nodes.is_drawn("Sources", source):
        surface = capsule_surface(outcome.implant, model, is_plain)
        nodes.put_mesh("Sources", vtk_data.surface(*surface), source)


def _style_capsules(node: Node) -> None:
    node.SetSelectable(False)
    node.GetDisplayNode().SetAmbient(0.3)
    node.GetDisplayNode().SetSpecular(0.4)


def _draw_points(nodes: CaseNodes, outcome: Outcome) -> None:
    """In 3D for marks on films. Marks in 3D show there themselves, but where Slicer projects them
    onto a slice it gives them all the sources' colour, so these are drawn over them."""
    if not (outcome.points_ras_mm and is_projected(nodes, outcome)):
        nodes.remove("Points")
        return
    placed = {outcome.draft.title(spot): at for spot, at in outcome.points_ras_mm.items()}
    node = nodes.ensure(
        "Points", "vtkMRMLMarkupsFiducialNode", _("Reference points"), _style_points
    )
    if outcome.draft.mode == "films":
        views.show_only_in(node.GetDisplayNode(), views.three_d_node(nodes.scene))
    else:
        slices = (views.slice_node(nodes.scene, name) for name in SLICE_NAMES)
        views.show_only_in(node.GetDisplayNode(), *slices)
    if is_new_wish(node, "callouts", True):  # an older scene has Slicer's own labels
        _style_points(node)
    with slicer.util.NodeModify(node):
        if node.GetNumberOfControlPoints() != len(placed):
            node.RemoveAllControlPoints()
            for __ in placed:
                node.AddControlPoint([0.0, 0.0, 0.0])
        for index, (name, ras_mm) in enumerate(placed.items()):
            if node.GetNthControlPointLabel(index) != vtk_data.literal(name):
                node.SetNthControlPointLabel(index, vtk_data.literal(name))
            if tuple(node.GetNthControlPointPosition(index)) != ras_mm:
                node.SetNthControlPointPosition(index, *ras_mm)


def _style_points(node: Node) -> None:
    node.SetLocked(True)
    style_marks(node)
    node.GetDisplayNode().SetColor(*POINT_COLOUR)
    node.GetDisplayNode().SetSliceProjection(True)
