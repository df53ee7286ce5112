"""Lays out a channel's dwell positions anew. Times, rules and points stay with them."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from intracavitary.case import Case, Channel, Point, Source, SourceRules, Steps, name_key
from intracavitary.case.anatomy import with_figures
from intracavitary.case.bounds import MAX_SOURCES
from intracavitary.case.channels import (
    as_dwells,
    dwells_of,
    is_traced,
    marked_path,
    with_channel,
    without_imported_loading,
)
from intracavitary.case.figures import Figure
from intracavitary.errors import InputError
from intracavitary.geometry.channel_path import curve_through
from intracavitary.geometry.implant import located_path
from intracavitary.i18n import tr as _

_SHORT_MM = 1.0  # a last bead that was marked this much short still gets its dwell
_AMOUNTS = ("seconds", "mg_h", "planned_mg_h")


def with_dwells_as_traced(case: Case) -> Case:
    """A channel with no set length has dwells as far as its marks now reach.

    Further ones that hold anything of the user's are off, until the trace reaches them again.
    """
    for channel in case.channels:
        with suppress(InputError):  # the marks are kept, and the outcome tells what is wrong
            case = _as_traced(case, channel)
    return case


def with_stated_dwells_held(case: Case) -> Case:
    """Where a file's dwells are not those that its trace gives, their length is set."""
    traced = with_dwells_as_traced(case)
    for channel, other in zip(case.channels, traced.channels, strict=False):
        dwells = dwells_of(case, channel)
        is_other = other != channel or dwells_of(traced, other) != dwells
        if is_other and channel.steps and dwells:
            length_mm = (dwells[-1].along_mm or 0.0) - (dwells[0].along_mm or 0.0)
            steps = replace(channel.steps, length_mm=length_mm)
            case = with_channel(case, replace(channel, steps=steps, unreached_mm=()))
    return case


def with_layout(case: Case, channel: Channel, steps: Steps) -> Case:
    """At the same step each dwell keeps its place in the row, and so moves with the offset.

    At another, its time and its points go to the nearest new one that is likewise on or off, and
    its rules only if it stays. What finds none within a step is lost: see `losses`.
    """
    old = dwells_of(case, channel)
    is_same_step = channel.steps and channel.steps.step_mm == steps.step_mm
    shift_mm = steps.offset_mm - (old[0].along_mm or 0) if is_same_step and old else 0
    old_mm = {dwell.name: (dwell.along_mm or 0) + shift_mm for dwell in old}
    if steps.length_mm is None:
        ends_mm = [*old_mm.values(), _reach_mm(case, channel)]
        new_mm = _row_mm(steps.offset_mm, steps.step_mm, max(ends_mm))
    else:
        new_mm = _row_mm(steps.offset_mm, steps.step_mm, steps.offset_mm + steps.length_mm)
    if any(
        dwell.planned_mg_h and (abs(shift_mm) > 0.1 or not np.isclose(mm, new_mm, atol=0.1).any())
        for dwell, mm in zip(old, old_mm.values(), strict=True)
    ):
        case = without_imported_loading(with_channel(case, channel))
        channel = next(other for other in case.channels if other.number == channel.number)
        old = dwells_of(case, channel)
    were_off = _switched_off(channel)
    nearest = [min(old, key=lambda d: abs(old_mm[d.name] - mm), default=None) for mm in new_mm]
    are_off = [
        dwell in were_off and mm < max(old_mm.values()) + 1e-6
        for dwell, mm in zip(nearest, new_mm, strict=True)
    ]
    places, gaps_mm = {}, {}
    for dwell in old:
        alike = [place for place, is_off in enumerate(are_off) if is_off == (dwell in were_off)]
        gaps = [(abs(new_mm[place] - old_mm[dwell.name]), place) for place in alike]
        if gaps and min(gaps)[0] < steps.step_mm - 1e-3:
            gaps_mm[dwell.name], places[dwell.name] = min(gaps)
    dwells = []
    for place, (mm, near) in enumerate(zip(new_mm, nearest, strict=True)):
        heirs = [dwell for dwell in old if places.get(dwell.name) == place]
        stays = near and math.isclose(old_mm[near.name], mm, abs_tol=0.01)
        rules = near.rules if near and stays else SourceRules()
        dwells.append(Source("", along_mm=mm, rules=rules, **_amounts(heirs, case)))  # type: ignore[arg-type]
    dwells = as_dwells(channel, dwells)
    names = {name: dwells[places[name]].name if name in places else None for name in old_mm}
    off = tuple(dwell for dwell, is_off in zip(dwells, are_off, strict=True) if is_off)
    on = [dwell for dwell in dwells if dwell not in off]
    case = with_channel(case, replace(channel, steps=steps, off=off, unreached_mm=()), on)
    case = without_points(case, _stacked(case.points, places, gaps_mm))
    return with_dwells_as_traced(with_points_following(case, names))


def with_points_following(case: Case, names: Mapping[str, str | None]) -> Case:
    """Points beside these sources take their new names. With None they go, as do their limits.

    One that is called after its source is then called after the new one.
    """
    gone = {p.name for p in case.points if p.beside and not names.get(p.beside.source, "stays")}
    case = without_points(case, gone)
    called_after = {
        point.name
        for point in case.points
        if (how := point.beside) and names.get(how.source, how.source) != how.source
        if point.name.rstrip("'") == f"{how.source} {how.toward}"
    }
    taken = [point.name for point in case.points if point.name not in called_after]
    points, renamed = [], {}
    for point in case.points:
        if (how := point.beside) and (source := names.get(how.source)):
            if point.name in called_after:
                renamed[point.name] = free_name(f"{source} {how.toward}", taken)
                taken.append(renamed[point.name])
            name = renamed.get(point.name, point.name)
            points.append(replace(point, name=name, beside=replace(how, source=source)))
        else:
            points.append(point)
    case = with_figures(case, lambda f: f if f.metric else Figure(renamed.get(f.name, f.name)))
    return replace(case, points=tuple(points))


def free_name(name: str, taken: Sequence[str]) -> str:
    while name_key(name) in map(name_key, taken):
        name += "'"
    return name


def loaded_like(dwell: Source, case: Case) -> Source:
    """One that was off while the others got their times has none."""
    lacks_time = dwell.seconds is None and dwell.mg_h is None and any(case.given_mg_h)
    return replace(dwell, seconds=0.0) if lacks_time and dwell not in case.sources else dwell


def _as_traced(case: Case, channel: Channel) -> Case:
    steps = channel.steps
    if not steps or steps.length_mm is not None:
        return case
    if (reach_mm := _reach_mm(case, channel)) == -math.inf:
        return case
    old, were_off = dwells_of(case, channel), _switched_off(channel)
    next_mm = (old[-1].along_mm or 0.0) + steps.step_mm if old else steps.offset_mm
    new = [Source("", along_mm=mm) for mm in _row_mm(next_mm, steps.step_mm, reach_mm)]
    dwells = [*old, *as_dwells(channel, [*old, *new])[len(old) :]]
    beyond = [dwell for dwell in old if (dwell.along_mm or 0.0) > reach_mm]
    pointed = {point.beside.source for point in case.points if point.beside}
    while beyond and not (
        (last := beyond[-1]) in were_off
        or last.name in pointed
        or last.rules != SourceRules()
        or any(getattr(last, key) for key in _AMOUNTS)
    ):
        dwells.remove(beyond.pop())
    off = tuple(dwell for dwell in dwells if dwell in were_off or dwell in beyond)
    if dwells == old and off == channel.off:
        return case
    unreached_mm = tuple(dwell.along_mm or 0.0 for dwell in beyond if dwell not in were_off)
    on = [loaded_like(dwell, case) for dwell in dwells if dwell not in off]
    return with_channel(case, replace(channel, off=off, unreached_mm=unreached_mm), on)


def _switched_off(channel: Channel) -> list[Source]:
    """By the user."""
    return [dwell for dwell in channel.off if dwell.along_mm not in channel.unreached_mm]


def _reach_mm(case: Case, channel: Channel) -> float:
    """How far along a dwell may lie. Minus infinity while the marks do not tell."""
    if not is_traced(channel) or (case.films and not case.films.have_scales):
        return -math.inf
    path_mm, __ = located_path(replace(channel, path=marked_path(channel)), case.films)
    return channel.first_mark_mm + float(curve_through(path_mm).length_mm) + _SHORT_MM


def _row_mm(first_mm: float, step_mm: float, reach_mm: float) -> list[float]:
    count = math.floor(max((reach_mm - first_mm) / step_mm, -1) + 1e-6) + 1
    if count > MAX_SOURCES:
        raise InputError(
            _("That gives over {max_sources} dwell positions. Take a longer step.").format(
                max_sources=MAX_SOURCES
            )
        )
    return [round(first_mm + place * step_mm, 6) for place in range(count)]


def _stacked(
    points: Sequence[Point], places: Mapping[str, int], gaps_mm: Mapping[str, float]
) -> set[str]:
    """The names of those that would come to lie on another, which has less far to go."""
    moving = [(p.name, p.beside) for p in points if p.beside and p.beside.source in places]
    firsts: dict[object, str] = {}
    return {
        name
        for name, how in sorted(moving, key=lambda pair: gaps_mm[pair[1].source])
        if firsts.setdefault((places[how.source], how.toward, how.away_mm), how.source)
        != how.source
    }


def points_beside(case: Case, channel: Channel) -> list[Point]:
    dwells = {dwell.name for dwell in dwells_of(case, channel)}
    return [point for point in case.points if point.beside and point.beside.source in dwells]


def without_points(case: Case, names: set[str]) -> Case:
    """What was asked of them goes too."""
    case = with_figures(case, lambda f: f if f.metric or f.name not in names else None)
    return replace(case, points=tuple(point for point in case.points if point.name not in names))


def _amounts(dwells: list[Source], case: Case) -> dict[str, float]:
    """What they carry together. A dwell that is new to a loaded case carries 0."""
    return {
        key: sum((getattr(dwell, key) or 0.0 for dwell in dwells), 0.0)
        for key in _AMOUNTS
        if any(getattr(source, key) is not None for source in dwells)
        or (key == "seconds" and not dwells and any(case.given_mg_h))
    }
