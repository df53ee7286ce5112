"""Draws the aids to marking: the clicks of a film's set-up, the partner line, and proposals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from intracavitary.case import VIEW_TITLES, VIEWS, FilmHeader, FilmMarks, Pair, View
from intracavitary.draft.marking import films_of, pixel_shown_at, projected, shown_at
from intracavitary.draft.model import Draft, Spot
from intracavitary.geometry.film_grid import film_mm
from intracavitary.i18n import tr as _
from intracavitary.imaging.sources import FoundSource
from intracavitary.scene import views, vtk_data
from intracavitary.scene.drawing.implant import style_projected_lines
from intracavitary.scene.state.nodes import CaseNodes, Node
from intracavitary.units import Array

GUIDE_COLOUR = (0.35, 0.85, 1.0)

_RAY_REACH_MM = 150.0
_CROSS_ARM_MM = 3.0
_OUTLINE_MM = 5.0


class Click(NamedTuple):
    title: str
    view: View
    pixel: Pair


@dataclass(frozen=True)
class Aids:
    """Where the user is in the marking. It is no part of the case."""

    spot: Spot | None = None  # the one whose partner line is shown
    clicks: tuple[Click, ...] = ()  # that wait for another
    proposed: tuple[FoundSource, ...] = ()


def guide_places(draft: Draft, view: View, aids: Aids) -> list[tuple[str, Array]]:
    """By name."""
    if draft.mode != "films":
        return []
    film, landmark = films_of(draft)[view], films_of(draft).landmark
    clicks = [click for click in aids.clicks if click.view == view]
    clicks += [Click(_("Ruler"), view, end) for end in (film.ruler.ends_px if film.ruler else ())]
    ray_px = film.image and film.image.central_ray_px
    if ray_px and ray_px != (film.header or FilmHeader(central_ray_px=ray_px)).central_ray_px:
        clicks.append(Click(_("Central ray"), view, ray_px))
    places = [(c.title, pixel_shown_at(draft, view, c.pixel)) for c in clicks if film.image]
    landmark_mm = shown_at(draft, view, landmark) if landmark else None
    return places if landmark_mm is None else [*places, (_("Landmark"), landmark_mm)]


def proposal_places(draft: Draft, view: View, aids: Aids) -> list[tuple[str, Array]]:
    return [
        (
            f"{source.name}?" if source.sure else _("{source}? Unsure").format(source=source.name),
            projected(draft, view, np.mean(source.ends_ras_mm, axis=0)),
        )
        for source in (aids.proposed if draft.films else ())
    ]


def draw_guides(nodes: CaseNodes, draft: Draft, aids: Aids) -> None:
    for view, other in (VIEWS, VIEWS[::-1]):
        arms_mm = _CROSS_ARM_MM * views.screen_axes(draft, view).T[:2]
        places = [place for __, place in guide_places(draft, view, aids)]
        lines = [np.array([place - arm, place + arm]) for place in places for arm in arms_mm]
        if aids.spot and draft.films and (other, aids.spot) in draft.marks:
            lines.append(partner_line(draft, aids.spot, view, other))
        lines += [_outline(draft, view, source) for source in aids.proposed if draft.films]
        role = f"Guides.{view}"
        if not lines:
            nodes.remove(role)
            continue
        name = _("Guides, {view} film").format(view=VIEW_TITLES[view])
        node = nodes.ensure(role, "vtkMRMLModelNode", name, _style)
        views.show_only_in(node.GetDisplayNode(), views.slice_node(nodes.scene, view))
        if not nodes.is_drawn(role, source := [line.tobytes() for line in lines]):
            nodes.put_mesh(role, vtk_data.polylines(lines), source)


def partner_line(draft: Draft, spot: Spot, view: View, other: View) -> Array:
    """The ray through a mark on the other film, as this film sees it."""
    marks = draft.positions[spot]
    assert isinstance(marks, FilmMarks)
    on_other_mm = film_mm(marks, films_of(draft)[other], other)
    ray_mm = draft.beams[other].back_project(on_other_mm, np.array([-1, 1]) * _RAY_REACH_MM)
    return projected(draft, view, ray_mm)


def _outline(draft: Draft, view: View, source: FoundSource) -> Array:
    """A box about a source that is only proposed, where a marked one has a dot at each end."""
    tip_mm, base_mm = (
        pixel_shown_at(draft, view, px) for end in source.marks if (px := end.px(view))
    )
    __, up, normal = views.screen_axes(draft, view).T
    across = np.cross(normal, tip_mm - base_mm + 1e-6 * up)
    across_mm = _OUTLINE_MM / 2 * across / np.linalg.norm(across)
    return np.array([tip_mm, tip_mm, base_mm, base_mm, tip_mm]) + np.outer(
        [1, -1, -1, 1, 1], across_mm
    )


def _style(node: Node) -> None:
    style_projected_lines(node, width_px=1)
    node.GetDisplayNode().SetColor(*GUIDE_COLOUR)
