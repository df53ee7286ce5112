"""What the overlay of each view says."""

from dataclasses import replace

from intracavitary.case import VIEWS, View
from intracavitary.draft.dwells import points_beside
from intracavitary.draft.marking import films_of, is_loaded
from intracavitary.draft.model import Spot, Surface
from intracavitary.draft.outcome import Outcome
from intracavitary.i18n import tr as _
from intracavitary.presentation.isodose_levels import plane_caption
from intracavitary.presentation.terms import RESEARCH_NOTICE
from intracavitary.scene.drawing import display
from intracavitary.scene.drawing.guides import GUIDE_COLOUR, guide_places, proposal_places
from intracavitary.scene.drawing.implant import is_projected
from intracavitary.scene.drawing.isodose_surfaces import legend_width
from intracavitary.scene.drawing.overlay import Callout, OverlayText
from intracavitary.scene.layout import THREE_D_NAME
from intracavitary.scene.session import Session

_FILM_TITLES = {"ap": _("AP film"), "lateral": _("Lateral film")}
_MOST_SINGLE_POINTS = 4
_BESIDE_LEGEND = 0.02  # a share of the view


def overlay_text(session: Session, view_name: str, prompt: str = "") -> OverlayText:
    if session.error:
        return OverlayText(RESEARCH_NOTICE)
    draft, view = session.outcome.draft, next((v for v in VIEWS if v == view_name), None)
    if view_name == THREE_D_NAME:
        return _in_3d(session.outcome, session.aids.spot)
    is_cut = not is_projected(session.nodes, session.outcome)
    if view is None or is_cut:
        compared = _lines_caption(session, view) if view and session.comparison else []
        text = OverlayText("\n".join([RESEARCH_NOTICE, *compared]), prompt, is_cut=is_cut)
        return _with_spots(text, session, "volume") if draft.mode == "volume" else text
    lines = [RESEARCH_NOTICE]
    if draft.mode == "films":
        film = films_of(draft)[view]
        title = _FILM_TITLES[view]
        if film.angles:
            title = _("{title}, source at {around_degrees:.4g}°").format(
                title=title, around_degrees=film.angles.around_degrees
            )
        if not film.has_scale:
            title = (
                _("{title}: no scale yet").format(title=title)
                if is_loaded(film)
                else _("{title}: not loaded").format(title=title)
            )
        lines = [f"{title}. {RESEARCH_NOTICE}"]
    lines += _lines_caption(session, view)
    guides = guide_places(draft, view, session.aids) + proposal_places(draft, view, session.aids)
    callouts = tuple(Callout(name, tuple(at), GUIDE_COLOUR) for name, at in guides)
    text = OverlayText("\n".join(lines), prompt, callouts)
    return _with_spots(text, session, view if draft.mode == "films" else "volume")


def _lines_caption(session: Session, view: View) -> list[str]:
    draft, plan = session.outcome.draft, session.outcome.loaded_plan
    if session.comparison:
        plane = plane_caption(session.comparison.solid, draft.isodose, view)
        return [plane, session.comparison.caption, _("Labels: each point's dose in the open plan")]
    if not (plan and plan.implant and draft.isodose.show_lines) or session.outcome.problem:
        return []
    labels = _("Labels: each point's own dose")
    if not draft.films:
        return [_("Lines: this slice"), labels]
    is_left_out = session.is_coarse and session.nodes.last_drawn(f"Lines.{view}") is None
    return [labels] if is_left_out else [plane_caption(plan, draft.isodose, view), labels]


def _with_spots(text: OverlayText, session: Session, surface: Surface) -> OverlayText:
    outcome = session.outcome
    shown = outcome.shown_ras_mm.get(surface, {})
    places = {spot: shown[spot] for spot in outcome.draft.spots if spot in shown}
    labels = _labels(outcome, session.aids.spot, may_gather=not text.is_cut)
    callouts = (Callout(label, places[spot]) for spot, label in labels.items() if spot in places)
    return replace(text, callouts=(*text.callouts, *callouts), marks_ras_mm=tuple(places.values()))


def _in_3d(outcome: Outcome, current: Spot | None) -> OverlayText:
    places, labels = outcome.points_ras_mm, _labels(outcome, current, may_gather=True)
    return OverlayText(
        callouts=tuple(Callout(label, places[s]) for s, label in labels.items() if s in places),
        legend_width=legend_width(outcome.draft.mode) + _BESIDE_LEGEND,
    )


def _labels(outcome: Outcome, current: Spot | None, may_gather: bool) -> dict[Spot, str]:
    """The first are the last to be left out. A channel's many optimization points share one."""
    draft, gy_by_point = outcome.draft, outcome.gy_by_point
    labels = display.spot_labels(draft, gy_by_point)
    for channel in draft.case.channels if may_gather else ():
        spots = [Spot("point", point.id) for point in points_beside(draft.case, channel)]
        if len(spots) > _MOST_SINGLE_POINTS:
            gy = [gy_by_point[spot] for spot in spots if spot in gy_by_point]
            doses = (
                _("{least:.1f} to {most:.1f} Gy").format(least=min(gy), most=max(gy)) if gy else ""
            )
            labels = {s: label for s, label in labels.items() if s not in spots or s == current}
            first = next(spot for spot in spots if spot != current)
            points_text = _("{count} points").format(count=len(spots))
            labels[first] = f"{points_text}  {doses}".rstrip()
    if current and current in draft.spots:
        return {current: draft.title(current)} | labels
    return labels
