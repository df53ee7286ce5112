"""A user's along/away table: lines that describe the source, and a grid of dose rates."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from intracavitary.case import SourceFile
from intracavitary.dosimetry.along_away import LAGRANGE_POINTS, AlongAwayTable
from intracavitary.dosimetry.line_source import geometry_factor_per_mm2
from intracavitary.dosimetry.tube import WATER_OVER_AIR
from intracavitary.errors import InputError
from intracavitary.formats.numerals import is_numeral
from intracavitary.formats.sources.along_away_heading import Heading, is_statement, read_heading
from intracavitary.formats.tables.sheets import Sheet, cell_place, read_sheets
from intracavitary.i18n import tr as _
from intracavitary.units import MM_PER_CM, U_PER_MG, Array, Indices

MAX_DISTANCES = 500
FARTHEST_MM = 1000.0

# Any photon source gives about this much, times its geometry factor, 10 mm away in water.
_USUAL_CGY_MM2_PER_MG_H = WATER_OVER_AIR * U_PER_MG * MM_PER_CM**2
_REFERENCE_AWAY_MM = 10.0
_PLAUSIBLE_FACTOR = 2.0
_SLIP_FACTOR = 3.0
_ROUNDING_MM = 1e-6

_CORNER = re.compile(r"\balong.*away|\baway.*along", re.IGNORECASE)
_LONGEST_CORNER = 200
_NO_VALUE = re.compile(r"[-–—.*]*|n/?a|nan|#n/a", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class _Grid:
    """Everything as [along, away], in the order of the file."""

    along_mm: Array
    away_mm: Array
    cgy_per_mg_h: Array
    cells: Indices  # the sheet's row and column, on the last axis

    def refuse(self, is_bad: NDArray[np.bool_], problem: str) -> None:
        if is_bad.any():
            raise InputError(f"{cell_place(*self.cells[is_bad][0])}: {problem}")


def read_along_away(file: SourceFile) -> AlongAwayTable:
    """Errors leave the name out: callers wrap this in `located(file.name)`."""
    sheets = read_sheets(file.name, file.content)
    sheet, corner = _find_corner(sheets)
    heading = read_heading(sheet, corner, sheets)
    grid = _read_grid(sheet, corner, heading)
    depth_mm = np.minimum(  # how far inside the capsule; below zero outside it
        heading.physical_length_mm / 2 - np.abs(grid.along_mm),
        heading.diameter_mm / 2 - grid.away_mm,
    )
    _check_doses(grid, depth_mm < -_ROUNDING_MM, heading.active_length_mm)
    is_known = (depth_mm < _ROUNDING_MM) & (grid.cgy_per_mg_h > 0)
    rows, columns = np.argsort(grid.along_mm[:, 0]), np.argsort(grid.away_mm[0])
    words = _(
        "an along/away table read from {file}, {active_mm:g} mm active, in a capsule taken as "
        "{physical_mm:g} by {diameter_mm:g} mm."
    ).format(
        file=file.name,
        active_mm=heading.active_length_mm,
        physical_mm=heading.physical_length_mm,
        diameter_mm=heading.diameter_mm,
    )
    return AlongAwayTable(
        description=f"{heading.name or file.name}: {words}",
        isotope=heading.isotope,
        active_length_mm=heading.active_length_mm,
        physical_length_mm=heading.physical_length_mm,
        diameter_mm=heading.diameter_mm,
        along_mm=grid.along_mm[rows, 0],
        away_mm=grid.away_mm[0, columns],
        table_cgy_per_mg_h=np.where(is_known, grid.cgy_per_mg_h, np.nan)[np.ix_(rows, columns)],
    )


def _find_corner(sheets: list[Sheet]) -> tuple[Sheet, tuple[int, int]]:
    found = [
        (sheet, (row, column))
        for sheet in sheets
        for row, cells in enumerate(sheet.rows)
        for column, text in enumerate(cells)
        if _CORNER.search(text[:_LONGEST_CORNER]) and sum(map(is_numeral, cells[column:])) > 1
    ]
    if not found:
        raise InputError(
            _(
                'there is no along/away table in it. Write "along \\ away" in the corner of the '
                'grid, with the along distances below it and the away distances to its right. For '
                'TG-43 data, head the tables "r_cm", "gL" and "theta_deg\\r_cm".'
            )
        )
    if len(found) > 1:
        places = _(" and ").join(f"{sheet.name}, {cell_place(*cell)}" for sheet, cell in found[:2])
        raise InputError(
            _("it holds more than one table ({places}). Keep one.").format(places=places)
        )
    return found[0]


def _read_grid(sheet: Sheet, corner: tuple[int, int], heading: Heading) -> _Grid:
    top, left = corner
    rows = [row for row in range(top + 1, len(sheet.rows)) if _is_grid_row(sheet, row, left)]
    columns = [
        column
        for column in range(left + 1, len(sheet.rows[top]))
        if any(sheet.text(row, column) for row in (top, *rows))
    ]
    down_mm = _distances_mm(sheet, [(row, left) for row in rows], heading, _("rows"))
    across_mm = _distances_mm(sheet, [(top, column) for column in columns], heading, _("columns"))
    doses = np.array([[_dose(sheet, row, column) for column in columns] for row in rows])
    cells = np.stack(np.meshgrid(rows, columns, indexing="ij"), axis=-1)
    if not heading.rows_are_along:
        down_mm, across_mm, doses, cells = across_mm, down_mm, doses.T, cells.swapaxes(0, 1)
    if across_mm.min() < 0:
        raise InputError(_("an away distance is below zero. Check which axis is along."))
    if not down_mm.min() <= 0 < down_mm.max():
        raise InputError(
            _(
                "the along distances must run from the source's centre, 0, toward its tip. Add the "
                "missing ones."
            )
        )
    along_mm, away_mm = np.meshgrid(down_mm, across_mm, indexing="ij")
    return _Grid(along_mm, away_mm, doses * heading.cgy_per_mg_h_per_unit, cells)


def _is_grid_row(sheet: Sheet, row: int, left: int) -> bool:
    columns = range(left, len(sheet.rows[row]))
    return not is_statement(sheet.rows[row]) and any(
        sheet.number(row, column) is not None for column in columns
    )


def _distances_mm(sheet: Sheet, cells: list[tuple[int, int]], heading: Heading, what: str) -> Array:
    if not LAGRANGE_POINTS <= len(cells) <= MAX_DISTANCES:
        raise InputError(
            _("the table has {count} {what}. Give {least} to {max_distances}.").format(
                count=len(cells),
                what=what,
                least=LAGRANGE_POINTS,
                max_distances=MAX_DISTANCES,
            )
        )
    distances_mm: list[float] = []
    for cell in cells:
        distance = sheet.number(*cell)
        if distance is None or abs(distance) * heading.mm_per_unit > FARTHEST_MM:
            raise InputError(
                _(
                    '{cell}: "{text:.40}" is not a distance. Head each of the {what} with a '
                    'number, up to {farthest_mm:g} mm.'
                ).format(
                    cell=cell_place(*cell),
                    text=sheet.text(*cell),
                    what=what,
                    farthest_mm=FARTHEST_MM,
                )
            )
        distances_mm.append(distance * heading.mm_per_unit)
        steps_mm = np.diff(distances_mm)
        if not (np.all(steps_mm > _ROUNDING_MM) or np.all(steps_mm < -_ROUNDING_MM)):
            raise InputError(
                _(
                    "{cell}: the distance {distance:g} is repeated or out of order. Correct it, or "
                    "sort the {what}."
                ).format(cell=cell_place(*cell), distance=distance, what=what)
            )
    return np.array(distances_mm)


def _dose(sheet: Sheet, row: int, column: int) -> float:
    dose, text = sheet.number(row, column), sheet.text(row, column)
    if dose is None and not _NO_VALUE.fullmatch(text):
        raise InputError(
            _('{cell}: "{text:.40}" is not a number. Correct it.').format(
                cell=cell_place(row, column), text=text
            )
        )
    return np.nan if dose is None else dose


def _check_doses(grid: _Grid, is_outside: NDArray[np.bool_], active_length_mm: float) -> None:
    grid.refuse(
        is_outside & np.isnan(grid.cgy_per_mg_h),
        _(
            "it has no value, but lies outside the source. Fill it in, or check the source's "
            "physical length and diameter, and which axis is along."
        ),
    )
    grid.refuse(
        (grid.cgy_per_mg_h < 0) | (is_outside & (grid.cgy_per_mg_h == 0)),
        _("a dose rate must be above zero. Correct it, or give it more digits."),
    )
    if not is_outside[:, np.argsort(grid.away_mm[0])[-LAGRANGE_POINTS + 1 :]].all():
        raise InputError(_("the table hardly reaches beyond the capsule. Check its length unit."))
    geometry = geometry_factor_per_mm2(grid.along_mm, grid.away_mm, active_length_mm)
    of_usual = np.where(is_outside, grid.cgy_per_mg_h, np.nan) / geometry / _USUAL_CGY_MM2_PER_MG_H
    gaps_mm = np.hypot(grid.along_mm, grid.away_mm - _REFERENCE_AWAY_MM)
    is_reference = is_outside & (gaps_mm == gaps_mm[is_outside].min())
    factor = of_usual[is_reference][0]
    grid.refuse(
        is_reference & ~(1 / _PLAUSIBLE_FACTOR <= factor <= _PLAUSIBLE_FACTOR),
        _(
            "this is {factor:.2g} times what a photon source gives there. Check the dose unit, the "
            "length unit, the active length and which axis is along."
        ).format(factor=factor),
    )
    grid.refuse(
        _stands_out(of_usual),
        _("it is far out of line with the cells around it. Check its decimal mark and its digits."),
    )


def _stands_out(values: Array) -> NDArray[np.bool_]:
    """Far above all four neighbours or far below them, as a slipped decimal mark is."""
    padded = np.pad(values, 1, constant_values=np.nan)
    around = [padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]]
    lowest, highest = np.fmin.reduce(around), np.fmax.reduce(around)
    return np.asarray((values > _SLIP_FACTOR * highest) | (values < lowest / _SLIP_FACTOR))
