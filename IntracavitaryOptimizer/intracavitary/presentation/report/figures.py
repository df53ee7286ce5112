"""The isodose pictures side by side, each with its caption, and their legend."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from intracavitary.case import View
from intracavitary.case.structures import Structure
from intracavitary.dosimetry.field import DoseField
from intracavitary.dosimetry.isodose_lines import isodose_lines
from intracavitary.i18n import tr as _
from intracavitary.planning.plan import Plan
from intracavitary.presentation.isodose_levels import (
    IsodoseSettings,
    Level,
    isodose_levels,
    plane_caption,
)
from intracavitary.presentation.report.film import FilmPixels
from intracavitary.presentation.report.frame import Frame, frames
from intracavitary.presentation.report.markup import Markup, tag
from intracavitary.presentation.report.outlines import outline_xy
from intracavitary.presentation.report.picture import (
    Isodose,
    Outline,
    css_colour,
    picture_svg,
    shortened,
    structure_path,
)
from intracavitary.presentation.report.tables import line_count, text_width
from intracavitary.presentation.tables.plan import time_basis
from intracavitary.presentation.tables.structures import shown_structures

_TITLES: dict[View, str] = {"ap": _("AP view"), "lateral": _("Lateral view")}
# On the paper, as in report.css. Widths are in digits, as `text_width` gives them.
_PICTURES_AND_CAPTIONS_MM, _LEGEND_ROW_MM, _NOTE_LINE_MM = 74.9, 4.7, 3.7
_LINE_WIDTH, _SIGN_WIDTH, _WIDEST_NAME = 114.0, 6.7, 20.0
_MOST_STRUCTURES = 15
_KEY_SIGN_XY = np.array([(1, 0.6), (5, 0.6), (5, 2.4), (1, 2.4), (1, 0.6)])

_Key = tuple[Markup, str]  # a sign in the legend, and what it stands for


@dataclass(frozen=True)
class Figures:
    html: Markup
    height_mm: float


def figures_of(
    plan: Plan, stock: Plan | None, settings: IsodoseSettings, films: Mapping[View, FilmPixels]
) -> Figures:
    """`stock` is the same implant with the stock loading. Without a loading, no isodoses show."""
    levels = [] if plan.mg_h is None else [x for x in isodose_levels(plan, settings) if x.visible]
    by_view, shown_films = frames(plan, settings), films if plan.case.films else {}
    outlines = _outlines(plan, by_view)
    first, second = (
        _figure(
            plan,
            stock,
            settings,
            levels,
            frame,
            shown_films.get(view),
            [o[view] for o in outlines.values()],
        )
        for view, frame in by_view.items()
    )
    keys, note = _keys(plan, stock, levels, list(outlines)), _note(plan, films, len(outlines))
    pair = tag("div", first, second, class_="beside")
    html = tag("div", pair, _legend(keys), tag("p", note, class_="note"), class_="pictures")
    below_mm = _LEGEND_ROW_MM * _row_count(keys) + _NOTE_LINE_MM * line_count(note, _LINE_WIDTH)
    return Figures(html, _PICTURES_AND_CAPTIONS_MM + below_mm)


def _outlines(plan: Plan, by_view: Mapping[View, Frame]) -> dict[Structure, dict[View, Outline]]:
    """Of those that show in either picture. Known targets and organs are the last to go."""
    outlines = {}
    for structure in sorted(shown_structures(plan.case), key=lambda each: each.role == "other"):
        cuts = {v: Outline(structure, outline_xy(structure.shape, f)) for v, f in by_view.items()}
        if any(cut.loops_xy for cut in cuts.values()):
            outlines[structure] = cuts
        if len(outlines) == _MOST_STRUCTURES:
            break
    return outlines


def _figure(
    plan: Plan,
    stock: Plan | None,
    settings: IsodoseSettings,
    levels: list[Level],
    frame: Frame,
    film: FilmPixels | None,
    outlines: list[Outline],
) -> Markup:
    view = frame.view
    isodoses = list(_isodoses(plan, levels, frame, is_stock=False))
    if stock and levels:
        # A dose rate is another total dose over the stock loading's own time.
        same = replace(settings, levels=tuple(level.value for level in levels))
        pairs = zip(levels, isodose_levels(stock, same), strict=True)
        stock_levels = [replace(level, gy=own.gy) for level, own in pairs]
        isodoses += _isodoses(stock, stock_levels, frame, is_stock=True)
    svg, unlabelled = picture_svg(plan, frame, film, isodoses, outlines)
    sentences = []
    if plan.mg_h is not None:
        sentences.append(f"{plane_caption(plan, settings, view)}.")
    elif outlines:  # with no loading, there is no time to state
        sentences.append(f"{plane_caption(plan, replace(settings, unit='Gy'), view)}.")
    if plan.case.films and not film:
        sentences.append(_("Projected as on the film, which has no image."))
    if unlabelled:
        sentences.append(_("Points with no label: {unlabelled}.").format(unlabelled=unlabelled))
    caption = tag("figcaption", tag("strong", f"{_TITLES[view]}. "), " ".join(sentences))
    return tag("figure", svg, caption)


def _isodoses(plan: Plan, levels: list[Level], frame: Frame, is_stock: bool) -> Iterator[Isodose]:
    if not levels:
        return
    levels_gy = [level.gy for level in levels]
    lines = isodose_lines(DoseField.of(plan), levels_gy, frame.beam, frame.depth_mm)
    for level, polylines_ras_mm in zip(levels, lines, strict=True):
        yield Isodose(level.colour, is_stock, polylines_ras_mm)


def _note(plan: Plan, films: Mapping[View, FilmPixels], outline_count: int) -> str:
    sentences, drawn = [], []
    if plan.mg_h is not None:
        drawn.append(_("Isodoses of one fraction") if plan.case.afterloader else _("Isodoses"))
    if outline_count:
        drawn.append(_("outlines") if drawn else _("Outlines"))
    if drawn:
        sentences.append(
            _("{lines} and scale bar hold in the plane named; most points lie off it.").format(
                lines=", ".join(drawn)
            )
        )
    if absent := len(shown_structures(plan.case)) - outline_count:
        sentences.append(_("Structures in neither picture: {count}.").format(count=absent))
    if not plan.case.films:
        sentences.append(_("A parallel projection: the case has no films."))
    elif films:
        sentences.append(_("Text burned into the cropped films stays."))
    return " ".join(sentences)


def _keys(
    plan: Plan, stock: Plan | None, levels: list[Level], structures: list[Structure]
) -> list[_Key]:
    def line(css_class: str, colour: str = "#fff") -> Markup:
        return tag("path", d="M1,1.5H5", class_=css_class, stroke=colour)

    keys = [(line("swatch", css_colour(level.colour)), level.label) for level in levels]
    if stock and levels:
        keys += [
            (line("isodose"), _("ideal loading")),
            (
                line("isodose stock"),
                _("stock loading: {time_basis}").format(time_basis=time_basis(stock)),
            ),
        ]
    if plan.mg_h is not None:
        keys.append((line("source"), _("active length")))
    if plan.mg_h is None or not plan.mg_h.all():
        keys.append((line("source empty"), _("unloaded source")))
    for tissue, text in (("target", _("target point")), ("normal", _("normal-tissue point"))):
        if any(point.tissue == tissue for point in plan.case.points):
            keys.append((tag("circle", cx=3, cy=1.5, r=0.8, class_=tissue), text))
    keys += (
        (structure_path(s, [_KEY_SIGN_XY]), shortened(s.name, _WIDEST_NAME)) for s in structures
    )
    return keys


def _legend(keys: list[_Key]) -> Markup:
    plain = tag("rect", width=6, height=3, class_="plain")
    spans = (tag("span", tag("svg", plain, sign, viewBox="0 0 6 3"), text) for sign, text in keys)
    return tag("div", *spans, class_="legend")


def _row_count(keys: list[_Key]) -> int:
    count, used = 1, 0.0
    for width in (_SIGN_WIDTH + text_width(text) for __, text in keys):
        count, used = (count, used + width) if used + width <= _LINE_WIDTH else (count + 1, width)
    return count
