"""Reads the case file."""

from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from intracavitary import case as stated
from intracavitary.case import Case, SourceFile
from intracavitary.case.anatomy import respelled_figures
from intracavitary.case.bounds import (
    MAX_CONSTRAINTS,
    MAX_METRICS,
    MAX_POINTS,
    MAX_SOURCES,
    MAX_STOCK_ITEMS,
)
from intracavitary.case.channels import respelled_dwells
from intracavitary.case.gaps import without_skipped
from intracavitary.case.items import identified
from intracavitary.case.validation import validate, validate_draft
from intracavitary.case.validation.items import positions_of
from intracavitary.dosimetry.built_in import TUBE, built_in_named
from intracavitary.errors import InputError, located
from intracavitary.formats.cases import (
    case_items,
    channel_items,
    film_items,
    rule_items,
    structure_items,
)
from intracavitary.formats.cases.case_items import positive
from intracavitary.formats.cases.list_files import read_constraints, read_inventory
from intracavitary.formats.cases.point_lists import read_point_list
from intracavitary.formats.files import beside, read_bytes
from intracavitary.formats.sources.source_data import (
    file_of,
    read_source_file,
    source_data_at,
    source_model_of,
)
from intracavitary.formats.strict_json import (
    Fields,
    Reader,
    flag,
    iso_date,
    list_of,
    number,
    one_of,
    parse_json,
    text,
    whole_number,
)
from intracavitary.formats.text import decode_text
from intracavitary.i18n import tr as _

FORMAT_VERSION = 2

_KEYS = (
    *("format_version", "source_model", "films", "os", "ovoid_top", "sources", "points"),
    *("constraints", "objective", "loading", "total_mg", "hours", "afterloader", "inventory"),
    *("stock_rules", "external_beam", "dicom", "planned_sources", "concerns", "warnings"),
    *("loading_rules", "channels"),
    *(*structure_items.KEYS, "target", "aims", "earlier", "metrics"),
    "$schema",  # tells an editor how to check the file
)


def load_case(path: str | PathLike[str]) -> Case:
    """Read and check a case file. An InputError names the file, the item and the cure."""
    return without_skipped(read_case(Path(path)))


def read_case(path: Path, source_model: Path | None = None, structures: Path | None = None) -> Case:
    """As the file states it, skipped points too. The other two files stand in for its own."""
    source_file = source_data_at(source_model) if source_model else None
    source_model_of(source_file)  # its faults are not the case file's
    with located(path):
        document = parse_json(decode_text(read_bytes(path)))
        case = case_from_json(document, path.parent, source_file, structures)
        validate_draft(case)
        validate(without_skipped(case))
        return _with_angles_checked(_with_image_sizes(case))


def case_from_json(
    document: Any,
    folder: Path,
    source_file: SourceFile | str | None = None,
    structures: Path | structure_items.ShapeOf | None = None,
) -> Case:
    """Reads each item but checks no rule between items, so a case with gaps passes.

    `source_file` and `structures`, where given, stand in for the files that the document names.
    """
    _check_version(document)
    fields = Fields(document, *_KEYS)
    model_name = fields.optional("source_model", text) or TUBE
    with located("source_model"):
        source_file = source_file or built_in_named(model_name)
        source_file = source_file or read_source_file(beside(folder, model_name))
        source_model = source_model_of(source_file)
    needs_points = "points" in fields or not (structures or "structures" in fields)
    points = fields.required("points", partial(_points, folder=folder)) if needs_points else ()
    names = [point.name for point in points]
    constraints = fields.optional("constraints", partial(_constraints, folder=folder, names=names))
    objective = fields.optional("objective", one_of(stated.OBJECTIVES)) or "by_constraint"
    if isinstance(document.get("points"), str):
        with located(f"points: {document['points']}"):
            points = _usable_points(points, constraints or (), objective)
    unit = rule_items.unit_for("afterloader" in fields)
    rules = fields.optional("loading_rules", partial(rule_items.loading_rules, unit=unit))
    read_sources = list_of(partial(case_items.source, unit=unit), MAX_SOURCES)
    needs_sources = "sources" in fields or "channels" not in fields
    read_afterloader = partial(channel_items.afterloader, isotope=source_model.isotope)
    case = Case(
        sources=fields.required("sources", read_sources) if needs_sources else (),
        points=identified(points),
        source_model=source_model,
        constraints=constraints or (),
        objective=objective,
        films=fields.optional("films", partial(film_items.films, folder=folder)),
        total_mg=fields.optional("total_mg", positive),
        hours=fields.optional("hours", positive),
        afterloader=fields.optional("afterloader", read_afterloader),
        inventory=fields.optional("inventory", partial(_inventory, folder=folder)),
        stock_rules=fields.optional("stock_rules", _stock_rules) or stated.StockRules(),
        external_beam=fields.optional("external_beam", _external_beam),
        dicom=fields.optional("dicom", _dicom_origin),
        source_file=file_of(source_file),
        warnings=fields.optional("warnings", case_items.sentences) or (),
        os=fields.optional("os", case_items.position),
        ovoid_top=fields.optional("ovoid_top", case_items.position),
        loading=fields.optional("loading", one_of(stated.LOADINGS)),
        planned_sources=fields.optional("planned_sources", list_of(_planned, MAX_SOURCES)) or (),
        concerns=fields.optional("concerns", case_items.concerns) or (),
        loading_rules=rules or stated.LoadingRules(),
        target=fields.optional("target", text),
        aims=fields.optional("aims", partial(_constraints, folder=folder, names=names)) or (),
        metrics=fields.optional("metrics", list_of(case_items.metric, MAX_METRICS)) or (),
        earlier=fields.optional("earlier", list_of(case_items.earlier_dose, MAX_CONSTRAINTS)) or (),
    )
    case = fields.optional("channels", partial(channel_items.with_stated_channels, case)) or case
    case = replace(case, sources=identified(case.sources))
    case = structure_items.with_stated_structures(case, fields, folder, structures)
    return respelled_dwells(respelled_figures(case))


def _with_image_sizes(case: Case) -> Case:
    """An image must be there only where marks in pixels need its size."""
    marks = [at for __, at in positions_of(case) if isinstance(at, stated.FilmMarks)]
    for view in stated.VIEWS:
        if case.films and any(at.px(view) for at in marks):
            with located(f"films.{view}"):
                film = film_items.with_image_size(case.films[view])
            case = replace(case, films=case.films.with_film(view, film))
    return case


def _with_angles_checked(case: Case) -> Case:
    """A saved case may hold this doubt from before its angles were added, so it is raised anew."""
    kept = (concern for concern in case.concerns if concern.kind != "stated_square")
    found = (
        stated.Concern("stated_square", about="film", subject=view)
        for view in stated.VIEWS
        if case.films and film_items.is_wrongly_square(case.films[view])
    )
    return replace(case, concerns=(*kept, *found))


def _check_version(document: Any) -> None:
    """Comes before the check of the keys, since a newer file has keys that are unknown here."""
    if not isinstance(document, dict):
        return
    if "format_version" not in document:
        Fields(document, *_KEYS)
        raise InputError(
            _('"format_version" is missing. Add "format_version": {format_version}.').format(
                format_version=FORMAT_VERSION
            )
        )
    with located("format_version"):
        version = whole_number(1, 10**6)(document["format_version"])
        if version > FORMAT_VERSION:
            raise InputError(
                _(
                    "version {version} is newer than this release reads ({format_version}). Update "
                    "Intracavitary Optimizer."
                ).format(version=version, format_version=FORMAT_VERSION)
            )


def _points(value: Any, folder: Path) -> tuple[stated.Point, ...]:
    if isinstance(value, str):
        return read_point_list(beside(folder, value))
    return list_of(case_items.point, MAX_POINTS)(value)


def _constraints(value: Any, folder: Path, names: list[str]) -> tuple[stated.Constraint, ...]:
    if isinstance(value, str):
        return read_constraints(beside(folder, value), names)
    return list_of(case_items.constraint, MAX_CONSTRAINTS)(value)


def _inventory(value: Any, folder: Path) -> tuple[stated.StockItem, ...]:
    if isinstance(value, str):
        return read_inventory(beside(folder, value))
    return list_of(case_items.stock_item, MAX_STOCK_ITEMS)(value)


def _usable_points(
    points: tuple[stated.Point, ...],
    constraints: tuple[stated.Constraint, ...],
    objective: stated.Objective,
) -> tuple[stated.Point, ...]:
    """What a file of points leaves open may stay so only where it cannot change the loading."""
    limited = {stated.name_key(constraint.point) for constraint in constraints}
    for point in (point for point in points if stated.name_key(point.name) in limited):
        if point.position is None:
            raise InputError(
                _(
                    '"{point}" has a limit but is not placed. Place it, or remove its limits.'
                ).format(point=point.name)
            )
        if "tissue" in point.guessed and objective == "by_tissue":
            raise InputError(
                _(
                    'by_tissue needs the tissue of "{point}". Write "target" or "normal" in a '
                    'column named tissue, or as the point\'s description in Slicer.'
                ).format(point=point.name)
            )
    return tuple(point for point in points if point.position is not None)


def _stock_rules(value: Any) -> stated.StockRules:
    bounds = ("min_hours", "max_hours", "min_gy_per_h", "max_gy_per_h")
    readers: dict[str, Reader[Any]] = {
        **dict.fromkeys(bounds, positive),
        **dict.fromkeys(("equal_ovoids", "no_spacer_between"), flag),
        "implant_date": iso_date,
    }
    return stated.StockRules(**Fields.read(value, readers))


def _planned(value: Any) -> stated.PlannedSource:
    readers: dict[str, Reader[Any]] = {"isotope": text, "active_length_mm": number(-1e7, 1e7)}
    return stated.PlannedSource(**Fields.read(value, readers))


def _external_beam(value: Any) -> stated.ExternalBeam:
    fields = Fields(value, "gy", "fractions")
    return stated.ExternalBeam(
        fields.required("gy", number(0, 200)), fields.required("fractions", whole_number(1, 200))
    )


def _dicom_origin(value: Any) -> stated.DicomOrigin:
    keys = ("frame_of_reference_uid", "study_instance_uid", "patient_id", "patient_name")
    return stated.DicomOrigin(**Fields.read(value, dict.fromkeys(keys, text)))
