"""The ways in which a film gets its angles, and the doubts that they leave."""

import math
from collections.abc import Iterator
from dataclasses import replace

from intracavitary.case import BEAM_SIDES, Angles, BeamSide, Concern, Film, FilmHeader, Films, View
from intracavitary.case.bounds import MAX_OFF_SIDE_DEGREES
from intracavitary.case.positions import TRUE_VIEWS
from intracavitary.case.validation.films import validate_angles
from intracavitary.errors import InputError
from intracavitary.geometry.angles import (
    SAME_DEGREES,
    angles_of,
    degrees_between,
    degrees_off_true,
    film_axes,
    nearest_side,
    toward_source,
)
from intracavitary.geometry.projection import LEAST_DEGREES_APART, Beam, BeamPair
from intracavitary.i18n import tr as _

WIDE_ENOUGH_DEGREES = 45

# The same picture on the screen, as the other true view would name its sides.
_IN_OTHER_VIEW = dict(zip("RLAPHF", "APRLHF", strict=True))


def with_angles(film: Film, angles: Angles) -> Film:
    """Its letters stay if they can. Where the beam changes sides, the user confirms them anew."""
    validate_angles(angles)
    side = min(BEAM_SIDES[film.true_view], key=angles.degrees_around_from)
    if angles.degrees_around_from(side) > MAX_OFF_SIDE_DEGREES:
        side = nearest_side(angles)
    return _from_side(replace(film, angles=angles), side)


def with_header_angles(film: Film, view: View) -> Film:
    """Where the header gives none, a true AP or lateral film."""
    header = film.header or FilmHeader()
    side = header.beam_from or min(BEAM_SIDES[view], key=film.angles_in_use.degrees_around_from)
    return _from_side(replace(film, angles=header.angles), side)


def with_beam_from(film: Film, side: BeamSide) -> Film:
    """The source at the other end of the same line. The film lies as it did."""
    angles = film.angles
    if angles and side != film.beam_from:
        angles = angles_of(-toward_source(angles), film_axes(film.beam_from, angles)[:2])
    return replace(film, beam_from=side, angles=angles)


def degrees_off_header(film: Film) -> float:
    """0 where the header gives no angles, or nearly the same."""
    if not (film.header and film.header.beam_from):
        return 0.0
    stated = Film(film.header.beam_from, angles=film.header.angles)
    degrees = degrees_between(film.angles_in_use, stated.angles_in_use)
    return degrees if degrees > SAME_DEGREES else 0.0


def lacks_its_angles(film: Film, header: FilmHeader) -> bool:
    """For a film that a case states in full, whose image's `header` is read only now."""
    is_turned = header.angles and degrees_off_true(header.angles) > SAME_DEGREES
    is_unknown = Film(film.beam_from, header=header).unknown_angles
    return bool(is_turned or is_unknown) and not (film.angles or film.header)


def require_stated_angles(film: Film, header: FilmHeader) -> None:
    if lacks_its_angles(film, header):
        raise InputError(
            _(
                'its header shows that it is no true AP or lateral film. Add its "angles" to the '
                'case, or give "image" alone.'
            )
        )


def pair_concerns(films: Films) -> Iterator[Concern]:
    degrees = BeamPair(Beam.of(films.ap), Beam.of(films.lateral)).degrees_apart
    if films.have_scales and LEAST_DEGREES_APART <= degrees < WIDE_ENOUGH_DEGREES:
        # Along the line that halves their angle, where two rays fix a position worst.
        yield Concern(
            "narrow_pair", (degrees, math.sqrt(0.5) / math.sin(math.radians(degrees / 2)))
        )


def _from_side(film: Film, side: BeamSide) -> Film:
    image = film.image
    if image and TRUE_VIEWS[side] != film.true_view:
        along_row, down_column = (_IN_OTHER_VIEW[letter] for letter in image.orientation)
        image = replace(image, orientation=(along_row, down_column))
    header = film.header or FilmHeader()
    is_headers = bool(image and (side, image.orientation) == (header.beam_from, header.orientation))
    is_confirmed = is_headers or (film.sides_confirmed and side == film.beam_from)
    return replace(film, beam_from=side, image=image, sides_confirmed=is_confirmed)
