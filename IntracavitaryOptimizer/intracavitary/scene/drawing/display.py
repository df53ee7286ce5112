"""Makes the scene show an outcome, and nothing that is left from an earlier one."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from intracavitary.case import VIEWS
from intracavitary.draft.marking import projected
from intracavitary.draft.model import Draft, Spot, Surface
from intracavitary.draft.outcome import Outcome
from intracavitary.errors import InputError
from intracavitary.i18n import tr as _
from intracavitary.planning.plan import Plan
from intracavitary.presentation.isodose_levels import isodose_levels
from intracavitary.scene import views, vtk_data
from intracavitary.scene.drawing import film_lines, isodose_surfaces
from intracavitary.scene.drawing.backdrop import draw_backdrop
from intracavitary.scene.drawing.channels import draw_channels
from intracavitary.scene.drawing.guides import Aids
from intracavitary.scene.drawing.implant import draw_implant, is_projected
from intracavitary.scene.layout import SLICE_NAMES
from intracavitary.scene.state.films import film_volume
from intracavitary.scene.state.looks import is_new_wish
from intracavitary.scene.state.marked_volume import marked_volume
from intracavitary.scene.state.marks import label_marks, marks_node
from intracavitary.scene.state.nodes import CaseNodes
from intracavitary.units import Array

_FRAME_MARGIN_MM = 70.0
_LEAST_FRAME_MM = 135.0  # across a tall view, it takes in the bladder and the rectum
_LONGEST_LABEL = 20


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two plans whose isodose lines take the place of the open plan's for a while."""

    solid: Plan
    dashed: Plan
    caption: str


def draw(
    nodes: CaseNodes, outcome: Outcome, comparison: Comparison | None, dragged: Surface | None
) -> Outcome:
    """The outcome comes back with a problem where its isodoses cannot be drawn."""
    draw_implant(nodes, outcome)
    draw_channels(nodes, outcome)
    # In a drag the overlay has the doses, and a new label would make Slicer draw the list again.
    labels = spot_labels(outcome.draft, {} if dragged else outcome.gy_by_point)
    label_marks(nodes, {spot: vtk_data.literal(label) for spot, label in labels.items()})
    try:
        _draw_isodoses(nodes, outcome, comparison, dragged)
    except InputError as error:
        remove_isodoses(nodes)
        outcome = replace(outcome, problem=_("No isodoses are shown. {error}").format(error=error))
    if not dragged:
        views.unclip_3d(nodes.scene)
    return outcome


def remove_results(nodes: CaseNodes) -> None:
    """All that follows from the marks, down to the doses in their labels."""
    remove_isodoses(nodes)
    for role in ("Sources", "Points", *(f"Dwells.{view}" for view in VIEWS)):
        nodes.remove(role)
    label_marks(nodes, {})


def remove_isodoses(nodes: CaseNodes) -> None:
    film_lines.remove_lines(nodes)
    isodose_surfaces.remove_dose(nodes)


def clear_films(nodes: CaseNodes) -> None:
    """With no case open, a film left in a view would pass for a loaded one."""
    for view in VIEWS:
        if nodes.scene.GetSingletonNode(SLICE_NAMES[view], "vtkMRMLSliceCompositeNode"):
            views.set_background(nodes.scene, view, None, alone=True)


def spot_labels(draft: Draft, gy_by_point: Mapping[Spot, float]) -> dict[Spot, str]:
    """A point's label gives its own dose. Source ends are too close together for labels."""
    labels = {s: _short(draft.title(s)) for s in draft.spots if s.kind in ("point", "guide")}
    doses = {s: f"{labels[s]}  {gy:.1f} Gy" for s, gy in gy_by_point.items() if s in labels}
    return labels | doses


def show_backgrounds(nodes: CaseNodes, outcome: Outcome) -> None:
    backdrop = draw_backdrop(nodes, outcome)
    if outcome.draft.mode == "films":
        for view in VIEWS:
            views.set_background(nodes.scene, view, film_volume(nodes, view), alone=True)
            views.hold_on_film(nodes.scene, outcome.draft, view)
    else:
        for name in SLICE_NAMES:
            views.set_background(nodes.scene, name, marked_volume(nodes) or backdrop, alone=False)
            views.release_from_film(nodes.scene, name)
    for surface in outcome.draft.surfaces:
        if node := marks_node(nodes, surface):
            is_flat = is_projected(nodes, outcome)
            if is_new_wish(node, "projected", is_flat):
                node.GetDisplayNode().SetSliceProjection(is_flat)
                node.GetDisplayNode().SetPointLabelsVisibility(False)  # an older scene has them


def frame_all(nodes: CaseNodes, outcome: Outcome, aids: Aids, closely: bool) -> None:
    """Zoom to the implant. Before there is one, to the images, or `closely` to their middle."""
    ends = [source.ends_ras_mm for source in aids.proposed]
    ends_mm = np.reshape(ends or (outcome.implant.ends_ras_mm if outcome.implant else ()), (-1, 3))
    closely = closely and outcome.draft.films is not None
    if not (len(ends_mm) or closely):
        for view in SLICE_NAMES:
            frame_image(nodes, outcome, view)
        views.frame_in_3d(nodes.scene, np.zeros(3), 2 * _FRAME_MARGIN_MM)
        return
    ends_mm = ends_mm if len(ends_mm) else np.zeros((1, 3))
    span_mm = float(np.ptp(ends_mm, axis=0).max())
    size_mm = max(span_mm + _FRAME_MARGIN_MM, _LEAST_FRAME_MM)
    centre_mm = ends_mm.mean(axis=0) + np.array([0, 0, span_mm / 8])  # the ovoids pull it down
    film_mm = _LEAST_FRAME_MM if closely else size_mm * 1.15
    draft = outcome.draft
    on_films: dict[str, Array] = {
        view: projected(draft, view, centre_mm) for view in VIEWS if draft.mode == "films"
    }
    for name in SLICE_NAMES:
        views.frame(nodes.scene, draft, name, on_films.get(name, centre_mm), film_mm)
    views.frame_in_3d(nodes.scene, centre_mm, size_mm)
    show_backgrounds(nodes, outcome)


def frame_image(nodes: CaseNodes, outcome: Outcome, view: str) -> None:
    volume = nodes.get(f"Film.{view}") if outcome.draft.mode == "films" else marked_volume(nodes)
    bounds_mm = [-100.0, 100.0] * 3
    if volume:
        volume.GetRASBounds(bounds_mm)
    corners_mm = np.reshape(bounds_mm, (3, 2))
    size_mm = float(np.ptp(corners_mm, axis=1).max())
    if volume and volume.GetImageData() and outcome.draft.mode == "films":  # it may stand askew
        size_mm = np.multiply(volume.GetImageData().GetDimensions(), volume.GetSpacing()).max()
    views.frame(nodes.scene, outcome.draft, view, corners_mm.mean(axis=1), size_mm)


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 3]}..."


def _draw_isodoses(
    nodes: CaseNodes, outcome: Outcome, comparison: Comparison | None, dragged: Surface | None
) -> None:
    draft, plan, coarse = outcome.draft, outcome.loaded_plan, dragged is not None
    if plan and not (plan.implant and plan.total_mg_h):
        plan = None
    if plan and coarse and (held := nodes.last_drawn("Colours")):
        # The usual levels may follow from a histogram, which a drag cannot afford.
        settings = replace(draft.isodose, levels=tuple(level.value for level in held))
        draft = replace(draft, isodose=settings)
    has_film_lines = draft.mode == "films" and draft.isodose.show_lines
    if plan and not (coarse and has_film_lines):
        levels = isodose_levels(plan, draft.isodose)
        isodose_surfaces.draw_dose(nodes, plan, levels, coarse)
        cut_by_slices = draft.mode == "volume" and comparison is None
        isodose_surfaces.style_dose(nodes, levels, draft, cut_by_slices, coarse)
    elif coarse or outcome.is_pending:
        isodose_surfaces.blank_dose(nodes)
    else:
        remove_isodoses(nodes)
    if comparison:
        film_lines.draw_lines(nodes, draft, comparison.solid, comparison.dashed, dragged)
    elif plan and has_film_lines:
        film_lines.draw_lines(nodes, draft, plan, None, dragged)
    else:
        film_lines.remove_lines(nodes)
