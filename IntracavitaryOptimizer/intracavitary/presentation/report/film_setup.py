"""How the two films were taken and scaled, as a table."""

from intracavitary.case import (
    VIEW_TITLES,
    VIEWS,
    Film,
    Films,
)
from intracavitary.geometry.orientation import letters_of
from intracavitary.geometry.projection import BeamPair
from intracavitary.i18n import tr as _
from intracavitary.presentation.film_pose import angles_in_words, couch_move_in_words
from intracavitary.presentation.table import Table
from intracavitary.presentation.terms import term


def films_table(films: Films) -> Table:
    beams = BeamPair.of(films)
    names = (
        *(
            _("Beam from"),
            _("Source to axis, mm"),
            _("Source to film, mm"),
            _("Magnification at the axis"),
        ),
        *(_("Pixel spacing, mm"), _("Along a row, down a column"), _("Central ray at column, row")),
    )
    columns = [_film_column(films[view], beams[view].magnification) for view in VIEWS]
    rows = tuple(row for row in zip(names, *columns, strict=True) if any(row[1:]))
    notes = [
        _("The {view} film has one magnification: its beam's divergence is ignored.").format(
            view=VIEW_TITLES[view]
        )
        for view in VIEWS
        if not beams[view].source_to_axis_mm
    ]
    notes += [
        _("The {view} film's scale was measured on {length_mm:g} mm.").format(
            view=VIEW_TITLES[view], length_mm=ruler.length_mm
        )
        for view in VIEWS
        if (ruler := films[view].ruler)
    ]
    notes += [
        _("The {view} film: {angles_in_words}.").format(
            view=VIEW_TITLES[view], angles_in_words=angles_in_words(angles)
        )
        for view in VIEWS
        if (angles := films[view].angles)
    ]
    if films.ap.angles or films.lateral.angles:
        notes.append(
            _("The two beams meet at {degrees_apart:.1f}°.").format(
                degrees_apart=beams.degrees_apart
            )
        )
    if move := couch_move_in_words(films):
        notes.append(_("{move} The origin is the AP film's isocentre.").format(move=move))
    if films.landmark:
        notes.append(
            _(
                "A landmark aligns the films: it moves the lateral beam by {landmark_shift_mm:.1f} "
                "mm toward {letters_of}."
            ).format(
                landmark_shift_mm=beams.landmark_shift_mm,
                letters_of=letters_of(beams.gap_direction),
            )
        )
    return Table(_("Films"), ("", _("AP"), _("Lateral")), rows, tuple(notes))


def _film_column(film: Film, magnification: float) -> list[str]:
    distances = [f"{mm:g}" if mm else "" for mm in (film.source_to_axis_mm, film.source_to_film_mm)]
    column = [term(film.beam_from), *distances, f"{magnification:.3f}"]
    if not ((image := film.image) and image.pixel_mm):
        return [*column, "", "", ""]
    ray = (
        "{:.1f}, {:.1f}".format(*image.central_ray_px) if image.central_ray_px else _("the centre")
    )
    return [*column, "{:g} × {:g}".format(*image.pixel_mm), ", ".join(image.orientation), ray]
