"""Isodose lines on the films: those of one plane, projected as the marks are."""

from dataclasses import replace

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from intracavitary.case import VIEW_TITLES, VIEWS, View
from intracavitary.dosimetry.field import DoseField
from intracavitary.dosimetry.isodose_lines import isodose_lines
from intracavitary.draft.marking import projected
from intracavitary.draft.model import Draft, Surface
from intracavitary.geometry.projection import BeamPair
from intracavitary.i18n import tr as _
from intracavitary.planning.plan import Plan
from intracavitary.presentation.isodose_levels import Level, isodose_levels, plane_depth_mm
from intracavitary.scene import views, vtk_data
from intracavitary.scene.drawing.implant import style_projected_lines
from intracavitary.scene.drawing.isodose_surfaces import colour_table, use_colour_table
from intracavitary.scene.state.nodes import CaseNodes, Node
from intracavitary.units import Array

_DASH_MM = 1.6
_MOST_LEVELS_IN_A_DRAG = 4  # of more, every other one is drawn


def draw_lines(
    nodes: CaseNodes, draft: Draft, solid: Plan, dashed: Plan | None, dragged: Surface | None
) -> None:
    """Both plans are drawn at the solid one's levels and in its plane.

    A drag that changes the dose has coarse lines, and none on the other film.
    """
    levels, coarse = isodose_levels(solid, draft.isodose), dragged is not None
    same_levels = replace(draft.isodose, levels=tuple(level.value for level in levels))
    for view in VIEWS:
        role, depth_mm = f"Lines.{view}", plane_depth_mm(solid, draft.isodose, view)
        source = DoseField.of(solid).key, dashed, levels, depth_mm, draft.mode, draft.beams
        if not any(nodes.is_drawn(role, (source, detail)) for detail in {False, coarse}):
            if dragged in VIEWS and dragged != view:
                nodes.blank(role)
                continue
            lines = _lines(draft, view, depth_mm, solid, levels, coarse)
            if dashed:
                its_levels = isodose_levels(dashed, same_levels)
                others = _lines(draft, view, depth_mm, dashed, its_levels, coarse)
                lines += [(colour, dash) for colour, line in others for dash in _dashes(line)]
            if not lines:
                nodes.remove(role)
                continue
            _model(nodes, view)
            nodes.put_mesh(role, _coloured(lines), (source, coarse))
        display = _model(nodes, view).GetDisplayNode()
        use_colour_table(display, colour_table(nodes, levels))
        views.show_only_in(display, views.slice_node(nodes.scene, view))


def remove_lines(nodes: CaseNodes) -> None:
    for view in VIEWS:
        nodes.remove(f"Lines.{view}")


def _model(nodes: CaseNodes, view: View) -> Node:
    name = _("Isodose lines, {view} film").format(view=VIEW_TITLES[view])
    return nodes.ensure(f"Lines.{view}", "vtkMRMLModelNode", name, _style)


def _coloured(lines: list[tuple[int, Array]]) -> vtkPolyData:
    data = vtk_data.polylines([line for __, line in lines])
    colours = np.repeat([colour + 0.5 for colour, __ in lines], [len(line) for __, line in lines])
    vtk_data.set_point_scalars(data, "Level", colours)
    return data


def _lines(
    draft: Draft, view: View, depth_mm: float, plan: Plan, levels: list[Level], coarse: bool
) -> list[tuple[int, Array]]:
    """Each line with its entry in the colour table."""
    rising = [level for level in reversed(levels) if level.visible]
    stride = 2 if coarse and len(rising) > _MOST_LEVELS_IN_A_DRAG else 1
    beam = BeamPair.of(plan.case.films)[view]
    found = isodose_lines(
        DoseField.of(plan), [level.gy for level in rising[::stride]], beam, depth_mm, coarse
    )
    colours = [stride * colour for colour, lines in enumerate(found) for _line in lines]
    lines = [line for lines in found for line in lines]
    if lines and draft.mode == "films":
        starts = np.cumsum(list(map(len, lines)))[:-1]
        lines = np.split(projected(draft, view, np.concatenate(lines)), starts)
    return list(zip(colours, lines, strict=True))


def _dashes(line_mm: Array) -> list[Array]:
    run_mm = np.cumsum([0, *np.linalg.norm(np.diff(line_mm, axis=0), axis=1)])
    stops_mm = np.linspace(0, run_mm[-1], 2 * int(run_mm[-1] / _DASH_MM / 2 + 1), endpoint=False)
    ends_mm = np.column_stack([np.interp(stops_mm, run_mm, axis) for axis in line_mm.T])
    return list(ends_mm.reshape(-1, 2, 3))


def _style(node: Node) -> None:
    style_projected_lines(node, width_px=2)
    node.GetDisplayNode().SetActiveScalarName("Level")
    node.GetDisplayNode().SetScalarVisibility(True)
