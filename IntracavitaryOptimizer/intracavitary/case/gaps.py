"""A draft is a case with gaps. This finds the part of it that can be computed."""

from dataclasses import replace

from intracavitary.case.anatomy import with_figures
from intracavitary.case.channels import is_traced, marked_path, traced_channels
from intracavitary.case.concern import Concern
from intracavitary.case.items import Point
from intracavitary.case.model import Case
from intracavitary.case.positions import UNMARKED, is_placed
from intracavitary.errors import InputError
from intracavitary.i18n import tr as _


def marked_part(case: Case) -> Case:
    """The sources and points that have their places, with those points' limits."""
    has_frame = case.films is None or case.films.have_scales
    # A channel that is being traced keeps its dwells while its last bead is on one film alone.
    waiting = [
        channel.number
        for channel in traced_channels(case)
        if not 1 < len(marked_path(channel)) == sum(map(is_placed, channel.path))
    ]
    sources = tuple(
        source
        for source in case.sources
        if has_frame and all(map(is_placed, source.ends or ())) and source.channel not in waiting
    )
    names = {source.name for source in sources}
    points = tuple(point for point in case.points if has_frame and _has_place(point, case, names))
    channels = tuple(replace(c, path=marked_path(c)) for c in case.channels if has_frame)
    return replace(_with_only(case, points), sources=sources, channels=channels)


def without_skipped(case: Case) -> Case:
    """A point that was never marked is left out, and a concern tells of its limits."""
    if not all(map(is_traced, traced_channels(case))):
        return case  # that is no skip but an error, which validation names
    channels = (replace(channel, path=marked_path(channel)) for channel in case.channels)
    case = _without_points_of_dwells_off(replace(case, channels=tuple(channels)))
    skipped = [
        point
        for point in case.points
        if point.position == UNMARKED
        or (point.constructed and not point.position and _awaits_guide(point, case))
    ]
    limited = {limit.point for limit in case.constraints}
    concerns = list(case.concerns)
    has_tandem = "tandem" in [s.role for s in case.sources] + [
        c.role for c in traced_channels(case)
    ]
    for point in skipped:
        if point.constructed and point.constructed.point == "A" and not has_tandem:
            if point.name in limited:
                raise InputError(
                    _(
                        '{point} has a limit, and is constructed along the tandem. Give the '
                        'tandem\'s sources the role "tandem".'
                    ).format(point=point.name)
                )
            concerns.append(Concern("no_tandem_to_follow", (), "point", point.name))
        elif point.constructed and point.name in limited:
            guide = _("the os") if point.constructed.origin == "os" else _("the top of the ovoids")
            raise InputError(
                _(
                    "{point} has a limit, but cannot be constructed yet. Mark the tandem and "
                    "{guide}."
                ).format(point=point.name, guide=guide)
            )
    rest = _with_only(case, tuple(point for point in case.points if point not in skipped))
    judged = limited | {aim.point for aim in case.aims}
    if names := ", ".join(point.name for point in skipped if point.name in judged):
        concerns.append(Concern("skipped_limits", (names,)))
    if case.films and rest.films and case.films.landmark not in (rest.films.landmark, UNMARKED):
        concerns.append(Concern("half_landmark"))
    return replace(rest, concerns=tuple(concerns))


def _without_points_of_dwells_off(case: Case) -> Case:
    off = {dwell.name for channel in case.channels for dwell in channel.off}
    gone = {point.name for point in case.points if point.beside and point.beside.source in off}
    goals = (*case.constraints, *case.aims)
    limited = dict.fromkeys(goal.point for goal in goals if goal.point in gone)
    told = [Concern("limits_of_dwells_off", (", ".join(limited),))] if limited else []
    return replace(_without_points(case, gone), concerns=(*case.concerns, *told))


def _without_points(case: Case, names: set[str]) -> Case:
    """Their limits, aims and earlier doses go with them."""
    if not names:
        return case
    case = with_figures(case, lambda f: f if f.metric or f.name not in names else None)
    return replace(case, points=tuple(point for point in case.points if point.name not in names))


def _has_place(point: Point, case: Case, placed_sources: set[str]) -> bool:
    if point.beside:
        return point.beside.source in placed_sources
    if point.constructed and point.position is None:
        return not _awaits_guide(point, case)
    return point.cgy_per_mg_h is not None or is_placed(point.position)


def _awaits_guide(point: Point, case: Case) -> bool:
    """A guide that the case does not even list is no gap but an error, which validation names."""
    assert point.constructed is not None
    guide = getattr(case, point.constructed.origin)
    tandem = [end for source in case.sources if source.is_tandem for end in source.ends or ()]
    paths = [marked_path(c) for c in traced_channels(case) if c.role == "tandem"]
    is_marked = (tandem or paths) and all(map(is_placed, tandem)) and all(p[1:] for p in paths)
    has_tandem = point.constructed.point == "B" or is_marked
    return guide is not None and not (is_placed(guide) and has_tandem)


def _with_only(case: Case, points: tuple[Point, ...]) -> Case:
    """Unfinished guides go too, as does an unfinished landmark."""
    gone = {point.name for point in case.points} - {point.name for point in points}
    films = case.films
    if films and films.landmark and not is_placed(films.landmark):
        films = replace(films, landmark=None)
    return replace(
        _without_points(case, gone),
        os=case.os if is_placed(case.os) else None,
        ovoid_top=case.ovoid_top if is_placed(case.ovoid_top) else None,
        films=films,
    )
