"""What the user stated, as tables."""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import compress

from intracavitary.case import (
    DEFAULT_TOTAL_MG,
    VIEW_TITLES,
    VIEWS,
    Case,
    FilmMarks,
    Films,
    Point,
    StockRules,
)
from intracavitary.case.rules import rules_of
from intracavitary.geometry.film_grid import film_mm
from intracavitary.geometry.implant import Implant
from intracavitary.i18n import tr as _
from intracavitary.planning.plan import Plan
from intracavitary.presentation.concerns import GUIDE_TITLES
from intracavitary.presentation.report.film_setup import films_table
from intracavitary.presentation.table import Table
from intracavitary.presentation.tables.plan import bound_text
from intracavitary.presentation.terms import term

_RAS_NOTE = _("+r is the patient's right, +a anterior, +s toward the head.")
_MARKS_NOTE = _(
    "Marks are measured on each film from its central ray. The mismatch is how far the two "
    "films disagree, head to foot."
)


def input_tables(plan: Plan) -> list[Table]:
    case, implant = plan.case, plan.implant
    tables = [Table(_("Settings"), (_("Setting"), _("Value")), tuple(_settings(plan)))]
    if case.inventory is not None:
        tables.append(_inventory(case))
    if case.films:
        tables.append(films_table(case.films))
    if implant:
        tables.append(_source_data(case))
    tables.append(_limits(case))
    if implant:
        tables += [_points(case, implant), _sources(case, implant), _marks(case, implant)]
    tables.append(_ready_rows(case))
    return [table for table in tables if table.rows or table.notes]


def identifier_table(case: Case) -> Table:
    items = []
    if case.dicom:
        items += [
            (_("Patient's name"), case.dicom.patient_name),
            (_("Patient ID"), case.dicom.patient_id),
            (_("Study UID"), case.dicom.study_instance_uid),
            (_("Frame of reference UID"), case.dicom.frame_of_reference_uid),
        ]
    items.append((_("Date of the implant"), str(case.stock_rules.implant_date or "")))
    if case.afterloader and (decay := case.afterloader.decay):
        items.append((_("Date of the treatment"), str(decay.treated)))
        items.append((_("Date of the source's calibration"), str(decay.calibrated)))
    for view in VIEWS:
        if case.films and (image := case.films[view].image):
            items.append(
                (_("File of the {view} film").format(view=VIEW_TITLES[view]), image.path.name)
            )
    rows = tuple((name, value) for name, value in items if value)
    return Table(
        _("Identifiers"), (_("Item"), _("Value")), rows, () if rows else (_("The case has none."),)
    )


def _settings(plan: Plan) -> Iterator[tuple[str, str]]:
    case = plan.case
    if plan.status == "evaluated":
        yield _("Objective"), _("none: the loading was given")
    else:
        used, asked = (term(each.replace("_", " ")) for each in (plan.objective, case.objective))
        stand_in = _("{objective}, in place of {asked}").format(objective=used, asked=asked)
        yield _("Objective"), used if used == asked else stand_in
    for rule in rules_of(case):
        yield _("Loading rule"), str(rule)
    if afterloader := case.afterloader:
        yield _("Stepping source"), f"{afterloader.strength_u:g} U"
        if decay := afterloader.decay:  # the dates stand among the identifiers
            yield (
                _("As calibrated"),
                _("{strength_u:g} U, {days} days before").format(
                    strength_u=decay.strength_u, days=(decay.treated - decay.calibrated).days
                ),
            )
        count = afterloader.fractions
        yield (
            _("Fractions"),
            _("{count}; the loading and its doses are for one").format(count=count)
            if count > 1
            else "1",
        )
        if afterloader.pulses > 1:
            yield _("Pulses in a fraction"), str(afterloader.pulses)
        if afterloader.pulse_interval_h:
            yield _("Pulse interval"), f"{afterloader.pulse_interval_h:g} h"
    elif case.hours:
        yield _("Treatment time"), f"{case.hours:g} h"
    elif case.total_mg:
        yield _("Total strength"), f"{case.total_mg:g} mg"
    else:
        yield (
            _("Total strength"),
            _("{mg:g} mg, by default").format(mg=DEFAULT_TOTAL_MG),
        )
    if beam := case.external_beam:
        yield (
            _("External beam"),
            _("{gy:g} Gy in {fractions} fractions").format(gy=beam.gy, fractions=beam.fractions),
        )
    if case.target:
        yield _("Target"), case.target
    yield from ((_("Limit"), str(limit)) for limit in case.constraints if limit.structure)
    yield from ((_("Aim"), str(aim)) for aim in case.aims)
    yield from (
        (
            _("Earlier implants"),
            _("{figure}: {eqd2_gy:g} Gy EQD2").format(figure=e.figure, eqd2_gy=e.eqd2_gy),
        )
        for e in case.earlier
    )


def _limits(case: Case) -> Table:
    limits: dict[str, list[str]] = {point.name: [] for point in case.points}
    for limit in case.constraints:
        if limit.point:
            limits[limit.point].append(bound_text(limit))
    rows = tuple(
        (p.name, _role(p), term(p.tissue), ", ".join(limits[p.name]) or _("none"))
        for p in case.points
    )
    return Table(
        _("Points and limits"), (_("Point"), _("Role"), _("Tissue"), _("Limits, Gy")), rows
    )


def _role(point: Point) -> str:
    if how := point.constructed:
        return _("{side} {point}, from the {guide}").format(
            side=term(how.side), point=how.point, guide=GUIDE_TITLES[how.origin].lower()
        )
    if beside := point.beside:
        return _("{away_mm:g} mm {toward} from {source}").format(
            away_mm=beside.away_mm, toward=term(beside.toward), source=beside.source
        )
    return "" if point.role == "other" else term(str(point.role))


def _inventory(case: Case) -> Table:
    rows = tuple(
        (f"{item.mg:g} mg", str(item.count), str(item.calibrated or ""))
        for item in case.inventory or ()
    )
    notes = tuple(_stock_rules(case.stock_rules)) if rows else (_("The safe is empty."),)
    return _without_empty_columns(
        Table(_("Inventory"), (_("Tube"), _("Count"), _("Calibrated")), rows, notes)
    )


def _stock_rules(rules: StockRules) -> Iterator[str]:
    """The date of a treatment identifies a patient, so it stands among the identifiers."""
    for value, sentence in (
        (rules.min_hours, _("The treatment lasts at least {0:g} h.")),
        (rules.max_hours, _("The treatment lasts at most {0:g} h.")),
        (rules.min_gy_per_h, _("The prescription point gets at least {0:g} Gy/h.")),
        (rules.max_gy_per_h, _("The prescription point gets at most {0:g} Gy/h.")),
        (rules.equal_ovoids, _("The ovoids are loaded equally.")),
        (rules.no_spacer_between, _("No spacer lies between two tubes.")),
        (rules.implant_date, _("Calibrated tubes are decayed to the date of the implant.")),
    ):
        if value:
            yield sentence.format(value)


def _source_data(case: Case) -> Table:
    model = case.source_model
    header = (_("Isotope"), _("Active length, mm"), _("Physical length, mm"), _("Diameter, mm"))
    sizes_mm = (model.active_length_mm, model.physical_length_mm, model.diameter_mm)
    row = (model.isotope or _("not stated"), *(f"{mm:g}" for mm in sizes_mm))
    notes = [model.description]
    if case.source_file:
        digest = hashlib.sha256(case.source_file.content).hexdigest()
        notes.append(_("SHA-256 of the data file: {digest}").format(digest=digest))
    return Table(_("Source data"), header, (row,), tuple(notes))


def _sources(case: Case, implant: Implant) -> Table:
    rows = tuple(
        (
            source.name,
            "" if source.channel is None else str(source.channel),
            *_millimetres([*ends_mm.ravel(), length_mm]),
        )
        for source, ends_mm, length_mm in zip(
            case.sources, implant.ends_ras_mm, implant.marked_lengths_mm, strict=True
        )
    )
    ends = (f"{end} {axis}" for end in (_("Tip"), _("Base")) for axis in "ras")
    header = (_("Source"), _("Channel"), *ends, _("Marked length"))
    return _without_empty_columns(Table(_("Source positions, mm"), header, rows, (_RAS_NOTE,)))


def _points(case: Case, implant: Implant) -> Table:
    rows = tuple(
        (point.name, *_millimetres(ras_mm))
        for point, ras_mm in zip(case.points, implant.points_ras_mm, strict=True)
        if point.cgy_per_mg_h is None
    )
    return Table(_("Point positions, mm"), (_("Point"), "r", "a", "s"), rows)


def _marks(case: Case, implant: Implant) -> Table:
    names = [
        name
        for source in case.sources
        for name in (
            _("{source}, tip").format(source=source.name),
            _("{source}, base").format(source=source.name),
        )
    ]
    ends = [end for source in case.sources for end in source.ends or (None, None)]
    names += [
        _("{channel}, bead {number}").format(channel=c.name, number=n + 1)
        for c in case.channels
        for n in range(len(c.path))
    ]
    ends += [bead for channel in case.channels for bead in channel.path]
    beads_mm = [mm for path_mm in implant.path_mismatch_mm.values() for mm in path_mm]
    rows = tuple(
        (name, *_millimetres(_on_films_mm(position, case.films)), f"{mismatch_mm:.2f}")
        for name, position, mismatch_mm in zip(
            [*names, *(point.name for point in case.points)],
            [*ends, *(point.position for point in case.points)],
            [*implant.end_mismatch_mm.ravel(), *beads_mm, *implant.point_mismatch_mm],
            strict=True,
        )
        if case.films and isinstance(position, FilmMarks)
    )
    header = (_("Mark"), _("AP r"), _("AP s"), _("Lateral a"), _("Lateral s"), _("Mismatch"))
    return Table(_("Marks on the films, mm"), header, rows, (_MARKS_NOTE,) if rows else ())


def _on_films_mm(marks: FilmMarks, films: Films) -> list[float]:
    return [mm for view in VIEWS for mm in film_mm(marks, films[view], view)]


def _millimetres(values_mm: Iterable[float]) -> list[str]:
    # Adding zero turns -0.0 into 0.0.
    return [f"{round(mm, 1) + 0.0:.1f}" for mm in values_mm]


def _ready_rows(case: Case) -> Table:
    rows = tuple(
        (point.name, *(f"{cgy:.4f}" for cgy in point.cgy_per_mg_h))
        for point in case.points
        if point.cgy_per_mg_h is not None
    )
    header = (_("Point"), *(source.name for source in case.sources))
    return Table(_("Ready dose matrix, cGy per mg·h"), header, rows)


def _without_empty_columns(table: Table) -> Table:
    used = [any(column) for column in zip(*table.rows, strict=True)]
    header, *rows = (tuple(compress(row, used)) for row in (table.header, *table.rows))
    return Table(table.title, header, tuple(rows), table.notes)
