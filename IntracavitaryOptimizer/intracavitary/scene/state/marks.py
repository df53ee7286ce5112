"""The marks on one film, or on the volume, as a markups list with a control point for each spot.

The draft holds the marks. A list shows them and takes the user's drags, so losing it loses nothing.
"""

import json
import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import slicer

from intracavitary.case import Ras
from intracavitary.draft.marking import all_shown_at, films_of, is_loaded
from intracavitary.draft.model import SURFACES, Draft, Spot, Surface
from intracavitary.draft.outcome import Outcome
from intracavitary.i18n import tr as _
from intracavitary.scene import views
from intracavitary.scene.state.looks import is_new_wish
from intracavitary.scene.state.nodes import CaseNodes, Node
from intracavitary.units import Array

POINT_COLOUR = (1.0, 1.0, 1.0)
SOURCE_COLOUR = (1.0, 0.45, 0.15)

_NAMES = {"ap": _("AP marks"), "lateral": _("Lateral marks"), "volume": _("3D marks")}
_SAME_PLACE_MM = 1e-6


def marks_node(nodes: CaseNodes, surface: Surface) -> Node | None:
    return nodes.get(f"Marks.{surface}")


def control_points(nodes: CaseNodes, surface: Surface) -> dict[Spot, int]:
    """Each spot's index in the list. They are tied by ID, which no user can type over."""
    node = marks_node(nodes, surface)
    spots = _spots_by_id(nodes.parameter(f"Ties.{surface}"))
    count = node.GetNumberOfControlPoints() if node else 0
    ids = (node.GetNthControlPointID(index) for index in range(count) if node)
    return {spots[id_]: index for index, id_ in enumerate(ids) if id_ in spots}


def place_of(node: Node, index: int) -> Ras | None:
    if node.GetNthControlPointPositionStatus(index) != node.PositionDefined:
        return None
    r_mm, a_mm, s_mm = node.GetNthControlPointPosition(index)
    return r_mm, a_mm, s_mm


def moved_marks(nodes: CaseNodes, draft: Draft) -> dict[tuple[Surface, Spot], Array | None]:
    """Where the lists differ from the draft that they were written from. None is a cleared mark."""
    moved: dict[tuple[Surface, Spot], Array | None] = {}
    for surface in _surfaces(draft):
        node, shown_mm = marks_node(nodes, surface), all_shown_at(draft, surface, draft.positions)
        for spot, index in control_points(nodes, surface).items():
            if spot in draft.positions and spot not in draft.constructed:
                place_mm = place_of(node, index)
                if _differ(place_mm, shown_mm.get(spot)):
                    moved[surface, spot] = None if place_mm is None else np.array(place_mm)
    return moved


def write_marks(nodes: CaseNodes, outcome: Outcome) -> None:
    for surface in SURFACES:
        if surface in _surfaces(outcome.draft):
            _write_list(nodes, outcome, surface)
        else:
            nodes.remove(f"Marks.{surface}")


def label_marks(nodes: CaseNodes, labels: Mapping[Spot, str]) -> None:
    for surface in SURFACES:
        if node := marks_node(nodes, surface):
            with slicer.util.NodeModify(node):
                for spot, index in control_points(nodes, surface).items():
                    if node.GetNthControlPointLabel(index) != labels.get(spot, ""):
                        node.SetNthControlPointLabel(index, labels.get(spot, ""))


def spot_under_mouse(nodes: CaseNodes, surface: Surface) -> Spot | None:
    node = marks_node(nodes, surface)
    active = node.GetDisplayNode().GetActiveControlPoint() if node else -1
    return next((spot for spot, at in control_points(nodes, surface).items() if at == active), None)


@lru_cache(maxsize=len(SURFACES))
def _spots_by_id(ties: str) -> dict[str, Spot]:
    return {id_: Spot(*spot) for id_, spot in json.loads(ties or "{}").items()}


def _surfaces(draft: Draft) -> list[Surface]:
    return [s for s in draft.surfaces if s == "volume" or is_loaded(films_of(draft)[s])]


def _write_list(nodes: CaseNodes, outcome: Outcome, surface: Surface) -> None:
    """Touches only what differs, so that a mark being dragged is left in the user's hand."""
    draft = outcome.draft
    node = nodes.ensure(
        f"Marks.{surface}", "vtkMRMLMarkupsFiducialNode", _NAMES[surface], style_marks
    )
    if surface != "volume":
        views.show_only_in(node.GetDisplayNode(), views.slice_node(nodes.scene, surface))
    with slicer.util.NodeModify(node):
        indices = control_points(nodes, surface)
        if indices.keys() != set(draft.spots) or len(indices) != node.GetNumberOfControlPoints():
            indices = _list_spots(nodes, node, surface, draft.spots)
        constructed = sorted(node.GetNthControlPointID(indices[s]) for s in draft.constructed)
        if is_new_wish(node, "locked", " ".join(constructed) or "none"):
            for spot, index in indices.items():
                node.SetNthControlPointLocked(index, spot in draft.constructed)
        for spot, index in indices.items():
            wanted_mm = outcome.shown_ras_mm[surface].get(spot)
            if not _differ(place_of(node, index), wanted_mm):
                continue
            if wanted_mm is None:
                node.UnsetNthControlPointPosition(index)
            else:
                node.SetNthControlPointPosition(index, *wanted_mm)


def _list_spots(
    nodes: CaseNodes, node: Node, surface: Surface, spots: list[Spot]
) -> dict[Spot, int]:
    """Control points that stay keep their IDs, and whatever the user has typed on them."""
    kept = {index: spot for spot, index in control_points(nodes, surface).items() if spot in spots}
    ties = {node.GetNthControlPointID(index): spot for index, spot in kept.items()}
    node.SetFixedNumberOfControlPoints(False)
    for index in reversed(range(node.GetNumberOfControlPoints())):
        if index not in kept:
            node.RemoveNthControlPoint(index)
    listed = set(kept.values())
    for spot in (spot for spot in spots if spot not in listed):
        index = node.AddControlPoint([0.0, 0.0, 0.0], " ")
        while node.GetNthControlPointID(index) in ties:  # a loaded list counts from 1 again
            node.ResetNthControlPointID(index)
        ties[node.GetNthControlPointID(index)] = spot
        node.UnsetNthControlPointPosition(index)
        node.SetNthControlPointSelected(index, spot.kind in ("point", "guide"))  # for its colour
    # Slicer's own tools can then clear a mark, but neither add a spot nor remove one.
    node.SetFixedNumberOfControlPoints(True)
    nodes.set_parameter(f"Ties.{surface}", json.dumps(ties))
    return control_points(nodes, surface)


def _differ(place_mm: Ras | None, other_mm: Ras | None) -> bool:
    if place_mm is None or other_mm is None:
        return place_mm is not other_mm
    return not math.dist(place_mm, other_mm) <= _SAME_PLACE_MM  # NaN differs from everything


def style_marks(node: Node) -> None:
    display = node.GetDisplayNode()
    display.SetSelectedColor(*POINT_COLOUR)
    display.SetColor(*SOURCE_COLOUR)
    display.SetGlyphScale(1.6)
    display.SetUseGlyphScale(True)
    display.SetTextScale(2.2)
    display.SetPointLabelsVisibility(False)  # they would pile up, so callouts stand in
    display.SetPropertiesLabelVisibility(False)
    display.SetSliceProjectionUseFiducialColor(True)
    display.SetSliceProjectionOpacity(1.0)
