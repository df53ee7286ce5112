"""Between a film's pixels and millimetres on it. Good for drawing before it has a scale, too."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from intracavitary.case import Film, FilmImage, FilmMarks, Pair, View
from intracavitary.errors import InputError
from intracavitary.geometry.orientation import pixel_to_film
from intracavitary.i18n import tr as _
from intracavitary.units import Array

# A film with no scale yet is shown at this width. No number is ever taken from it.
_PROVISIONAL_WIDTH_MM = 250.0


@lru_cache(maxsize=16)
def pixel_to_film_of(image: FilmImage) -> Array:
    """As `orientation.pixel_to_film` gives it."""
    if image.central_ray_px is None and image.size_px is None:
        raise InputError(
            _('{path}: its centre is not known. Give "central_ray_px".').format(
                path=image.path.name
            )
        )
    columns, rows = image.size_px or (1, 1)
    provisional_mm = _PROVISIONAL_WIDTH_MM / max(columns, rows)
    return pixel_to_film(
        image.orientation,
        image.pixel_mm or (provisional_mm, provisional_mm),
        image.central_ray_px or ((columns - 1) / 2, (rows - 1) / 2),
    )


def film_mm(marks: FilmMarks, film: Film, view: View) -> Array:
    """Of a mark that is there, in whichever form."""
    return np.asarray(all_film_mm([marks], film, view)[0])


def all_film_mm(marks: Sequence[FilmMarks], film: Film, view: View) -> Array:
    """As [mark, across or up]."""
    pixels = [each.px(view) for each in marks]
    stated = [m.mm(view) if px is None else px for px, m in zip(pixels, marks, strict=True)]
    marks_mm = np.array(stated, dtype=float).reshape(-1, 2)
    if rows := [row for row, pixel in enumerate(pixels) if pixel is not None]:
        assert film.image is not None
        to_film = pixel_to_film_of(film.image)
        marks_mm[rows] = marks_mm[rows] @ to_film[:2, :2].T + to_film[:2, 2]
    return marks_mm


def pixel_at(image: FilmImage, mark_mm: Array) -> Pair:
    """Rounded finely, so that a trip through the scene changes nothing."""
    column, row, __ = np.linalg.solve(pixel_to_film_of(image), (*mark_mm, 1)).round(8).tolist()
    return column, row


def with_mark_at(marks: FilmMarks, film: Film, view: View, mark_mm: Array) -> FilmMarks:
    """In pixels wherever the film has an image."""
    if film.image:
        return marks.with_mark(view, px=pixel_at(film.image, mark_mm))
    across_mm, up_mm = mark_mm.round(8).tolist()
    return marks.with_mark(view, mm=(across_mm, up_mm))
