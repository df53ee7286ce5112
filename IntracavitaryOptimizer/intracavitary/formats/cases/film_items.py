"""The films from their JSON form. What a film leaves out comes from its image's header."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from intracavitary.case import (
    BEAM_SIDES,
    VIEWS,
    Angles,
    Couch,
    Film,
    FilmHeader,
    FilmImage,
    Films,
    Ruler,
    View,
)
from intracavitary.case.positions import TRUE_VIEWS
from intracavitary.errors import InputError
from intracavitary.formats.cases import case_items
from intracavitary.formats.cases.case_items import pixel, positive, sentences
from intracavitary.formats.dicom_files import is_dicom_file
from intracavitary.formats.files import beside
from intracavitary.formats.strict_json import (
    Fields,
    Reader,
    exactly,
    flag,
    list_of,
    number,
    one_of,
    text,
    whole_number,
)
from intracavitary.geometry.calibration import film_of_header, with_ruler, with_typed_scale
from intracavitary.geometry.orientation import check_orientation
from intracavitary.geometry.posing import lacks_its_angles
from intracavitary.i18n import tr as _

_any_number = number(-1e300, 1e300)
_pixel_mm = exactly(2, number(1e-3, 10))
_orientation = exactly(2, one_of("RLAPHF"))

_ANY_SIDE = tuple(TRUE_VIEWS)
_SCALE = dict.fromkeys(("source_to_axis_mm", "source_to_film_mm", "magnification"), positive)
_IMAGE = {
    "pixel_mm": _pixel_mm,
    "orientation": _orientation,
    "central_ray_px": pixel,
    "size_px": exactly(2, whole_number(1, 10**5)),
}
_COUCH: dict[str, Reader[Any]] = {
    **dict.fromkeys(("lateral_mm", "longitudinal_mm", "vertical_mm"), _any_number),
    "patient_position": text,
    "isocentre_ras_mm": exactly(3, _any_number),
    "frame_of_reference": text,
    "turn_degrees": exactly(3, _any_number),
}
_ANGLES: dict[str, Reader[Any]] = {
    **dict.fromkeys(("around_degrees", "cranial_degrees", "spin_degrees"), _any_number),
    "tilt_degrees": exactly(2, _any_number),
}


def _angles(value: Any) -> Angles:
    return Angles(**Fields.read(value, _ANGLES, "around_degrees"))


_HEADER: dict[str, Reader[Any]] = {
    "pixel_mm": _pixel_mm,
    "pixel_tag": text,
    "magnification": positive,
    "magnification_tags": list_of(text, 2),
    "source_to_axis_mm": positive,
    "view": one_of(VIEWS),
    "beam_from": one_of(_ANY_SIDE),
    "orientation": _orientation,
    "central_ray_px": exactly(2, _any_number),
    "patient_id": text,
    "couch": lambda value: Couch(**Fields.read(value, _COUCH)),
    "concerns": case_items.concerns,
    "angles": _angles,
}


def films(value: Any, folder: Path) -> Films:
    fields = Fields(value, "ap", "lateral", "landmark", "couch_move_ras_mm")
    return Films(
        fields.required("ap", partial(_film, view="ap", folder=folder)),
        fields.required("lateral", partial(_film, view="lateral", folder=folder)),
        fields.optional("landmark", case_items.film_marks),
        fields.optional("couch_move_ras_mm", exactly(3, _any_number)),
    )


def with_image_size(film: Film) -> Film:
    """Marks in pixels count from the image's centre where no central ray is given."""
    image = film.image
    if image is None or image.central_ray_px or image.size_px:
        return film
    return replace(film, image=replace(image, size_px=_header_of(image.path).size_px))


def is_wrongly_square(film: Film) -> bool:
    """Whether it is stated as a true AP or lateral, against its image. That need not be there."""
    if film.image and not (film.angles or film.header) and is_dicom_file(film.image.path):
        with suppress(InputError):
            return lacks_its_angles(film, _header_of(film.image.path))
    return False


def _film(value: Any, view: View, folder: Path) -> Film:
    has_angles = isinstance(value, dict) and "angles" in value
    readers: dict[str, Reader[Any]] = {
        "beam_from": one_of(_ANY_SIDE if has_angles else BEAM_SIDES[view]),
        "angles": _angles,
        "warnings": sentences,
        "header": lambda value: FilmHeader(**Fields.read(value, _HEADER)),
        "ruler": _ruler,
        "sides_confirmed": flag,
        "image": lambda name: beside(folder, text(name)),
    }
    stated = Fields.read(value, readers | _SCALE | _IMAGE)
    of_image = {key: stated.pop(key) for key in _IMAGE if key in stated}
    path = stated.pop("image", None)
    if path is None and (of_image or "ruler" in stated):
        raise InputError(_('"image" is missing. Add it.'))
    is_placed = "beam_from" in stated and "orientation" in of_image
    has_scale = "pixel_mm" in of_image and stated.keys() & _SCALE.keys()
    if path and not (is_placed and (has_scale or "header" in stated)):
        film = _completed(film_of_header(view, _header_of(path), path), view, stated, of_image)
    elif "beam_from" in stated:
        of_image.setdefault("pixel_mm", None)
        film = Film(**stated, image=path and FilmImage(path, **of_image))
    else:
        raise InputError(_('"beam_from" is missing. Add it.'))
    if film.image:
        check_orientation(film.image.orientation, film.true_view)
    return film


def _completed(film: Film, view: View, stated: dict[str, Any], of_image: dict[str, Any]) -> Film:
    """The header's film, with what the case file states in its place."""
    assert film.image is not None
    assert film.header is not None
    scale = {key: stated.pop(key) for key in _SCALE if key in stated}
    has_sides = (film.header.beam_from or "beam_from" in stated) and (
        film.header.orientation or "orientation" in of_image
    )
    if not (has_sides or "sides_confirmed" in stated):
        raise InputError(
            _('the image\'s header does not tell its sides. Add "beam_from" and "orientation".')
        )
    image = replace(film.image, **of_image)
    film = replace(replace(film, sides_confirmed=True, image=image), **stated)
    if scale and image.pixel_mm:
        typed = with_typed_scale(film, view, image.pixel_mm, Film(film.beam_from, **scale))
        return replace(typed, ruler=film.ruler)
    return with_ruler(film, film.ruler) if film.ruler else film


def _header_of(path: Path) -> FilmHeader:
    from intracavitary.formats.films.radiograph import read_film_header

    return read_film_header(path)


def _ruler(value: Any) -> Ruler:
    fields = Fields(value, "ends_px", "length_mm")
    return Ruler(
        fields.required("ends_px", exactly(2, pixel)), fields.required("length_mm", positive)
    )
