"""An afterloader's channels on the films: each one's curve, and a ring at each dwell that is on."""

import numpy as np

from intracavitary.case import VIEW_TITLES, VIEWS
from intracavitary.draft.marking import projected
from intracavitary.draft.outcome import Outcome
from intracavitary.i18n import tr as _
from intracavitary.scene import views, vtk_data
from intracavitary.scene.drawing.implant import DWELL_COLOUR, is_projected, style_projected_lines
from intracavitary.scene.state.nodes import CaseNodes, Node

_RING_RADIUS_MM = 1.1
_TURN = np.linspace(0, 2 * np.pi, 13)


def draw_channels(nodes: CaseNodes, outcome: Outcome) -> None:
    draft, implant = outcome.draft, outcome.implant
    has_dwells = draft.case.afterloader and implant and len(implant.ends_ras_mm)
    for view in VIEWS:
        if not (implant and has_dwells and is_projected(nodes, outcome)):
            nodes.remove(f"Dwells.{view}")
            continue
        surface = view if draft.mode == "films" else "volume"
        role = f"Dwells.{view}"
        name = _("Dwell positions, {view} view").format(view=VIEW_TITLES[view])
        node = nodes.ensure(role, "vtkMRMLModelNode", name, _style)
        views.show_only_in(node.GetDisplayNode(), views.slice_node(nodes.scene, view))
        paths = [mm.tobytes() for mm in implant.paths_ras_mm.values()]
        source = implant.ends_ras_mm.tobytes(), paths, draft.mode, draft.beams
        if nodes.is_drawn(role, source):
            continue
        axes = views.screen_axes(draft, view).T[:2]
        ring_mm = _RING_RADIUS_MM * np.column_stack([np.cos(_TURN), np.sin(_TURN)]) @ axes
        lines = [projected(draft, surface, curve) for curve in outcome.curves_ras_mm.values()]
        lines += list(projected(draft, surface, implant.centres_ras_mm)[:, None] + ring_mm)
        nodes.put_mesh(role, vtk_data.polylines(lines), source)


def _style(node: Node) -> None:
    style_projected_lines(node, width_px=1)
    node.GetDisplayNode().SetColor(*DWELL_COLOUR)
