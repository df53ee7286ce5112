"""One film with its structures, isodose lines, sources and points, as SVG in mm on the paper."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from intracavitary.case.structures import Colour, Structure
from intracavitary.geometry.orientation import letters_of
from intracavitary.planning.plan import Plan
from intracavitary.presentation.callouts import leader_ends, place_callouts
from intracavitary.presentation.report.film import FilmPixels, cropped_jpeg_uri
from intracavitary.presentation.report.frame import SIDE, Frame
from intracavitary.presentation.report.markup import Markup, tag
from intracavitary.presentation.report.tables import text_width
from intracavitary.units import Array

_GUTTER = 13.5  # for the labels, on either side of the film
_LABEL_SIZE = (13.0, 2.7)
_LABEL_WIDTH_IN_DIGITS = 9.8
_SMALLEST_LETTERS = 0.8  # a long name shrinks to this share before it is shortened
_POINT_RADIUS = 0.6
_SCALE_BAR_MM = 20.0


@dataclass(frozen=True, eq=False)
class Isodose:
    colour: Colour
    is_stock: bool
    polylines_ras_mm: list[Array]


@dataclass(frozen=True, eq=False)
class Outline:
    structure: Structure
    loops_xy: list[Array]


@dataclass(frozen=True)
class _Label:
    name: str
    css_class: str


def picture_svg(
    plan: Plan,
    frame: Frame,
    film: FilmPixels | None,
    isodoses: Sequence[Isodose],
    outlines: Sequence[Outline],
) -> tuple[Markup, int]:
    """The picture, and how many points it leaves unlabelled."""
    assert plan.implant is not None
    square = {"width": SIDE, "height": SIDE}
    backdrop = [tag("rect", class_="plain", **square)]
    if film:
        backdrop.append(tag("image", href=cropped_jpeg_uri(film, frame), **square))
    backdrop += (structure_path(each.structure, each.loops_xy) for each in outlines)
    lines = (
        _path(
            map(frame.on_paper, isodose.polylines_ras_mm),
            class_="isodose stock" if isodose.is_stock else "isodose",
            stroke=css_colour(isodose.colour),
        )
        for isodose in isodoses
    )
    points_xy = frame.on_paper(plan.implant.points_ras_mm)
    labels = [_Label(point.name, "point-label") for point in plan.case.points]
    # Optimization points are many, and their places beside the dwells tell which is which.
    is_named = np.array([not point.beside for point in plan.case.points], dtype=bool)
    anchors_xy = np.where(is_named[:, None], points_xy, np.nan)
    if not plan.case.afterloader:
        labels += [_Label(source.name, "source-label") for source in plan.case.sources]
        anchors_xy = np.vstack([anchors_xy, frame.on_paper(plan.implant.centres_ras_mm)])
    ends_xy = _leader_ends(anchors_xy)
    placed = np.isfinite(ends_xy[:, 0])
    leaders_xy = np.stack([anchors_xy, ends_xy], axis=1)
    # An inner svg element clips what it holds.
    clipped = tag("svg", *backdrop, *lines, *_sources(plan, frame), *_bearings(frame), **square)
    svg = tag(
        "svg",
        clipped,
        *(_label(labels[index], leaders_xy[index]) for index in np.flatnonzero(placed)),
        *_points(plan, points_xy),
        class_="picture",
        viewBox=f"{-_GUTTER:g} 0 {SIDE + 2 * _GUTTER:g} {SIDE:g}",
    )
    return svg, int(np.sum(is_named & ~placed[: len(points_xy)]))


def css_colour(colour: Colour) -> str:
    return "#" + bytes(round(255 * part) for part in colour).hex()


def structure_path(structure: Structure, loops_xy: Iterable[Array]) -> Markup:
    """Tinted within, which tells it from an isodose line of the same colour."""
    colour = css_colour(structure.colour)
    return _path(loops_xy, class_="structure", stroke=colour, color=colour)


def _path(polylines_xy: Iterable[Array], **attributes: str | float) -> Markup:
    moves = ("M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in line.tolist()) for line in polylines_xy)
    return tag("path", d="".join(moves), **attributes)


def _sources(plan: Plan, frame: Frame) -> Iterator[Markup]:
    """Each source's active length, grey where it has no loading."""
    implant, model = plan.implant, plan.case.source_model
    assert implant is not None
    halves_mm = implant.directions * model.active_length_mm / 2
    ends_mm = np.stack([implant.centres_ras_mm + halves_mm, implant.centres_ras_mm - halves_mm], 1)
    ends_xy = frame.on_paper(ends_mm)
    is_loaded = np.zeros(len(ends_xy), dtype=bool) if plan.mg_h is None else plan.mg_h > 0
    yield _path(ends_xy, class_="source-edge")
    yield _path(ends_xy[~is_loaded], class_="source empty")
    yield _path(ends_xy[is_loaded], class_="source")


def _points(plan: Plan, points_xy: Array) -> Iterator[Markup]:
    for point, (x, y) in zip(plan.case.points, points_xy, strict=True):
        if 0 <= x <= SIDE and 0 <= y <= SIDE:
            name = tag("title", point.name)
            yield tag("circle", name, cx=x, cy=y, r=_POINT_RADIUS, class_=point.tissue)


def _leader_ends(anchors_xy: Array) -> Array:
    """In the gutters, where labels hide nothing and print black on white. NaN for no label."""
    in_frame = np.all((anchors_xy >= 0) & (anchors_xy <= SIDE), axis=1, keepdims=True)
    anchors_xy = np.where(in_frame, anchors_xy, np.nan)
    sizes_xy = np.tile(_LABEL_SIZE, (len(anchors_xy), 1))
    bounds = (-_GUTTER, 0.0, SIDE + _GUTTER, SIDE)
    centres_xy = place_callouts(anchors_xy, sizes_xy, bounds, gap_in_heights=np.inf)
    return leader_ends(anchors_xy, sizes_xy, centres_xy)


def _label(label: _Label, leader_xy: Array) -> Markup:
    x, y = leader_xy[1]
    name = shortened(label.name, _LABEL_WIDTH_IN_DIGITS / _SMALLEST_LETTERS)
    size = _LABEL_WIDTH_IN_DIGITS / max(text_width(name), _LABEL_WIDTH_IN_DIGITS)
    text = tag(
        "text",
        name,
        font_size=f"{size:.0%}",
        x=x + np.sign(x) * 0.4,
        y=y,
        text_anchor="end" if x < 0 else "start",
    )
    edge, line = (_path([leader_xy], class_=kind) for kind in ("leader-edge", "leader"))
    return tag("g", edge, line, text, class_=label.css_class)


def shortened(name: str, width: float) -> str:
    """Cut in the middle, since a name's side or number comes last."""
    short, kept = name, min(len(name) // 2, int(width))
    while text_width(short) > width and kept > 0:
        short, kept = f"{name[:kept]}…{name[-kept:]}", kept - 1
    return short


def _bearings(frame: Frame) -> Iterator[Markup]:
    """The side letters and the scale bar."""
    left, up, _ = frame.beam.axes
    near, middle, far = 2.5, SIDE / 2, SIDE - 2.5
    # In the corners and on the midline, where no leader runs.
    for direction, x, y in (
        (left, near, near),
        (-left, far, near),
        (up, middle, near),
        (-up, middle, far),
    ):
        yield tag("text", letters_of(direction), x=x, y=y, class_="side")
    end_x = near + _SCALE_BAR_MM * frame.paper_per_mm
    bar = [np.array([(near, far + 1), (end_x, far + 1)])]
    yield _path(bar, class_="scale-edge")
    yield _path(bar, class_="scale")
    yield tag("text", f"{_SCALE_BAR_MM:g} mm", x=near, y=far - 1, class_="scale-text")
