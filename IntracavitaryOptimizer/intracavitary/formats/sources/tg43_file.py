"""Reads TG-43 source data: a consensus spreadsheet as downloaded, or our CSV form."""

import re
from collections.abc import Callable
from typing import TypeVar

from intracavitary.case.nuclides import nuclide_in
from intracavitary.dosimetry.tg43 import Anisotropy, Tg43Source
from intracavitary.errors import InputError
from intracavitary.formats.sources.tg43_tables import (
    Cell,
    has_tg43_table,
    label_at,
    labels,
    read_tables,
)
from intracavitary.formats.tables.sheets import Sheet, cell_place, in_sheet
from intracavitary.i18n import tr as _
from intracavitary.units import HALF_LIFE_DAYS, LENGTH_UNITS

T = TypeVar("T", float, str)

# The consensus sheets give no capsule. These fit a stepping source, and change no dose.
ASSUMED_CAPS_MM = 1.0
ASSUMED_DIAMETER_MM = 1.0

_CONSTANT_RANGE = (0.3, 3.0)
_LENGTH_RANGE_MM = (0.1, 100.0)
_ACTIVE_LENGTH = "activelength|l"
_CONSTANT_UNIT = re.compile(r"cgy(?:h1?u1?|u1?h1?)")


def read_tg43(name: str, sheets: list[Sheet]) -> Tg43Source | None:
    """None where the sheets hold no TG-43 table. Errors leave the file's name out."""
    with_tables = [sheet for sheet in sheets if has_tg43_table(sheet)]
    if not with_tables:
        return None
    # Beside a sheet that holds it all, the others are the user's notes.
    first, *others = with_tables
    is_whole = not others and _dose_rate_constant(first) and _length_mm(first, _ACTIVE_LENGTH)
    return _source(name, with_tables if is_whole else sheets)


def _source(file_name: str, sheets: list[Sheet]) -> Tg43Source:
    def length_mm(what: str, names: str) -> float | None:
        return _agreed(sheets, what, lambda sheet: _length_mm(sheet, names))

    radial_dose, anisotropy = read_tables(sheets)
    constant = _agreed(sheets, _("dose-rate constant"), _dose_rate_constant)
    if constant is None:
        raise InputError(
            _('the dose-rate constant is missing. Add a row such as "dose_rate_constant,1.11".')
        )
    active_mm = length_mm(_("active length"), _ACTIVE_LENGTH)
    if active_mm is None:
        raise InputError(
            _('the active length is missing. Add a row such as "active_length_mm,3.5".')
        )
    physical_mm = length_mm(_("physical length"), "physicallength")
    diameter_mm = length_mm(_("diameter"), "diameter")
    if physical_mm is not None and physical_mm < active_mm:
        raise InputError(_("the physical length is under the active length. Check their units."))
    title = next(filter(None, (_words(sheet, "name|tg43consensus") for sheet in sheets)), "")
    nuclide = _agreed(sheets, _("isotope"), _stated_nuclide) or nuclide_in(title)
    remarks = [
        f"{title or file_name}:",
        _(
            "TG-43 line source of {nuclide}, {active_mm:g} mm active, dose-rate constant "
            "{constant:.5g} cGy/(h·U)."
        ).format(
            nuclide=nuclide or _("an unnamed isotope"), active_mm=active_mm, constant=constant
        ),
        _("F ends at 90° and is mirrored.") if anisotropy.is_mirrored else "",
        _remark_on_axis(anisotropy),
        "" if physical_mm and diameter_mm else _("The capsule's size is assumed."),
    ]
    return Tg43Source(
        description=" ".join(filter(None, remarks)),
        isotope=nuclide if nuclide in HALF_LIFE_DAYS else None,
        active_length_mm=active_mm,
        physical_length_mm=physical_mm or active_mm + ASSUMED_CAPS_MM,
        diameter_mm=diameter_mm or ASSUMED_DIAMETER_MM,
        dose_rate_constant=constant,
        radial_dose=radial_dose,
        anisotropy=anisotropy,
    )


def _agreed(sheets: list[Sheet], what: str, read: Callable[[Sheet], T | None]) -> T | None:
    """What the sheets state. Several may, if they state the same."""
    stated: dict[T, str] = {}
    for sheet in sheets:
        with in_sheet(sheet, sheets):
            if (value := read(sheet)) is not None:
                stated.setdefault(value, sheet.name)
    if len(stated) > 1:
        first, second, *__ = stated.values()
        raise InputError(
            _('the sheets "{first}" and "{second}" differ in the {what}. Keep one.').format(
                first=first, second=second, what=what
            )
        )
    return next(iter(stated), None)


def _remark_on_axis(anisotropy: Anisotropy) -> str:
    first_deg, last_deg = anisotropy.angles_deg[[0, -1]]
    if first_deg == 0 and (last_deg == 180 or anisotropy.is_mirrored):
        return ""
    return _("F runs from {first:g}° to {last:g}°, and is held level toward the axis.").format(
        first=first_deg, last=last_deg
    )


def _stated_nuclide(sheet: Sheet) -> str | None:
    stated = _words(sheet, "isotope")
    if stated and not nuclide_in(stated):
        raise InputError(
            _('the isotope "{stated}" is unknown. Write it as in "Ir-192".').format(stated=stated)
        )
    return nuclide_in(stated)


def _dose_rate_constant(sheet: Sheet) -> float | None:
    # The consensus sheets write Λ as an "L" in the Symbol font. Its unit tells it from a length.
    cells = [
        value
        for label, value, unit in _settings(sheet, "doserateconstant(?:cgy.*)?|λ|l")
        if label != "l" or _CONSTANT_UNIT.fullmatch(unit)
    ]
    factors = dict.fromkeys(cells, 1.0)
    return _one_number(sheet, factors, _CONSTANT_RANGE, "cGy/(h·U)") if factors else None


def _length_mm(sheet: Sheet, names: str) -> float | None:
    factors = {}
    for label, value, unit in _settings(sheet, f"(?:{names})(?:mm|cm)?"):
        if factor := LENGTH_UNITS.get(label[-2:]) or LENGTH_UNITS.get(unit):
            factors[value] = factor
        elif label != "l":
            raise InputError(
                _('{cell}: no unit. End its label in "_mm" or "_cm".').format(
                    cell=cell_place(*value)
                )
            )
    return _one_number(sheet, factors, _LENGTH_RANGE_MM, "mm") if factors else None


def _one_number(
    sheet: Sheet, factors: dict[Cell, float], bounds: tuple[float, float], unit: str
) -> float:
    (cell, factor), *others = factors.items()
    if others:
        raise InputError(
            _("{cell} repeats {other_cell}. Keep one.").format(
                cell=cell_place(*others[0][0]), other_cell=cell_place(*cell)
            )
        )
    number = sheet.number(*cell)
    if number is None or not bounds[0] <= number * factor <= bounds[1]:
        raise InputError(
            _('{cell}: "{text}" is not plausible. Give {least:g} to {most:g} {unit}.').format(
                cell=cell_place(*cell),
                text=sheet.text(*cell),
                least=bounds[0],
                most=bounds[1],
                unit=unit,
            )
        )
    return float(f"{number * factor:.15g}")  # 0.36 cm is 3.6 mm to the last bit


def _words(sheet: Sheet, names: str) -> str:
    texts = [sheet.text(*value) for __, value, __ in _settings(sheet, names)]
    return " ".join(texts[0].split()) if texts else ""


def _settings(sheet: Sheet, names: str) -> list[tuple[str, Cell, str]]:
    """Each label that matches, the next filled cell in its row, and the label after that."""
    found = []
    for (row, left), label in labels(sheet):
        if re.fullmatch(names, label):
            filled = [c for c in range(left + 1, len(sheet.rows[row])) if sheet.text(row, c)]
            if filled:
                unit = label_at(sheet, row, filled[1]) if len(filled) > 1 else ""
                found.append((label, (row, filled[0]), unit))
    return found
