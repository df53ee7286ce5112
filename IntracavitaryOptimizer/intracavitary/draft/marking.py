"""Between a draft's marks and places in the scene, where each film stands through the origin."""

from collections.abc import Container, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from intracavitary.case import UNMARKED, Film, FilmMarks, Films, Pair, Position, Ras, View
from intracavitary.case.channels import traced_channels
from intracavitary.case.items import Fitted
from intracavitary.draft.model import Draft, Spot, Surface
from intracavitary.geometry.film_grid import all_film_mm, pixel_at, with_mark_at
from intracavitary.units import Array

K = TypeVar("K")


def films_of(draft: Draft) -> Films:
    """Of a draft on films, whether or not they are loaded."""
    assert draft.case.films is not None
    return draft.case.films


def shown_at(draft: Draft, surface: Surface, position: Position) -> Array | None:
    """Where a position's mark is drawn. None where that surface has no mark of it."""
    place_mm = all_shown_at(draft, surface, {0: position}).get(0)
    return None if place_mm is None else np.array(place_mm)


def all_shown_at(draft: Draft, surface: Surface, positions: Mapping[K, Position]) -> dict[K, Ras]:
    """Of those that the surface has a mark of."""
    places: dict[K, Ras] = {}
    if in_3d := {key: at for key, at in positions.items() if not isinstance(at, FilmMarks)}:
        places_mm = projected(draft, surface, np.array(list(in_3d.values()), dtype=float))
        places.update(zip(in_3d, map(tuple, places_mm.tolist()), strict=True))
    if surface == "volume":
        return places
    marks = {
        k: at for k, at in positions.items() if isinstance(at, FilmMarks) and at.is_on(surface)
    }
    if marks:
        marks_mm = all_film_mm(list(marks.values()), films_of(draft)[surface], surface)
        places_mm = draft.beams[surface].back_project(marks_mm)
        places.update(zip(marks, map(tuple, places_mm.tolist()), strict=True))
    return places


def pixel_shown_at(draft: Draft, view: View, pixel: Pair) -> Array:
    place_mm = shown_at(draft, view, UNMARKED.with_mark(view, px=pixel))
    assert place_mm is not None
    return place_mm


def projected(draft: Draft, surface: Surface, ras_mm: Array) -> Array:
    """Where places in the patient are drawn."""
    if surface == "volume":
        return ras_mm
    beam = draft.beams[surface]
    return beam.back_project(beam.project(ras_mm))


def pixel_under(draft: Draft, view: View, ras_mm: Array) -> Pair:
    image = films_of(draft)[view].image
    assert image is not None
    return pixel_at(image, draft.beams[view].project(ras_mm))


def clicked(draft: Draft, at: Position, surface: Surface, ras_mm: Array | None) -> Position:
    """The position `at`, after a click on one surface. None takes that mark away."""
    if surface == "volume":
        r_mm, a_mm, s_mm = (0, 0, 0) if ras_mm is None else ras_mm.round(8).tolist()
        return UNMARKED if ras_mm is None else (r_mm, a_mm, s_mm)
    assert isinstance(at, FilmMarks)
    if ras_mm is None:
        return at.with_mark(surface)
    mark_mm = draft.beams[surface].project(ras_mm)
    return with_mark_at(at, films_of(draft)[surface], surface, mark_mm)


def with_clicks(draft: Draft, clicks: Mapping[tuple[Surface, Spot], Array | None]) -> Draft:
    positions: dict[Spot, Position] = {}
    for (surface, spot), ras_mm in clicks.items():
        before = positions.get(spot, draft.positions.get(spot, UNMARKED))
        positions[spot] = clicked(draft, before, surface, ras_mm)
    if not positions:
        return draft
    moved = {spot.id for spot in positions if spot.kind in ("tip", "base")}
    return with_fitted(draft.with_positions(positions), moved, None)


def with_fitted(draft: Draft, source_ids: Container[str], fitted: Fitted | None) -> Draft:
    sources = (replace(s, fitted=fitted) if s.id in source_ids else s for s in draft.case.sources)
    return draft.with_case(sources=tuple(sources))


def as_marks(draft: Draft, position: Position) -> Position:
    """A position in any form, as the clicks that would give it."""
    if not isinstance(position, FilmMarks):
        marks: Position = UNMARKED
        for surface in draft.surfaces:
            marks = clicked(draft, marks, surface, np.array(position, dtype=float))
        return marks
    for view in ("ap", "lateral"):
        if (mark_mm := position.mm(view)) is not None:
            position = with_mark_at(position, films_of(draft)[view], view, np.array(mark_mm))
    return position


def lost_marks(before: Draft, after: Draft) -> int:
    """How many clicks an edit takes away, counting those that wait in the other mode."""

    def all_marks(draft: Draft) -> set[tuple[Surface, Spot]]:
        waiting = Draft(draft.aside).marks if draft.aside else set()
        return draft.marks | {mark for mark in waiting if mark[1] in draft.positions}

    # An imported channel's dwells give up their ends for a path through them.
    paths = {channel.number for channel in traced_channels(after.case)}
    paths -= {channel.number for channel in traced_channels(before.case)}
    kept = {spot for spot, item in before.items.items() if getattr(item, "channel", None) in paths}
    return sum(spot not in kept for __, spot in all_marks(before) - all_marks(after))


def is_loaded(film: Film) -> bool:
    """A case file may give a film's geometry and no image."""
    return film.image is not None or film.has_scale
