"""Reads what release 1.0.0 saved: a hollow case, film set-ups, marks by name, and sentences."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from intracavitary.case import (
    UNMARKED,
    VIEWS,
    Case,
    Concern,
    Construction,
    Film,
    FilmHeader,
    FilmImage,
    Pair,
    PlannedSource,
    Ras,
    Ruler,
    View,
    name_key,
)
from intracavitary.case.loading import with_mg_h, with_tubes
from intracavitary.draft.images import NO_FILMS
from intracavitary.draft.marking import with_clicks
from intracavitary.draft.model import OS, OVOID_TOP, Draft, Spot, Surface, VolumeTie
from intracavitary.geometry.calibration import measured_mm, scaled
from intracavitary.geometry.orientation import pixel_to_film

_UNCONFIRMED = (
    "the header does not give its sides and beam. Check them against the letters on the film, "
    "then confirm them."
)
_NO_RAY = "the central ray is not known, so the image's centre is used."
_UNCHECKED = "The plan's isotope could not be checked against the source data."
_OTHER_LENGTH = re.compile(r"The plan's source is (\S+) mm long, but the source data is for ")
_DICOM_KEYWORD = re.compile(r"\b[A-Z]\w+")
_OTHER_DOSE = ": our dose differs from the planning system's by "

_GUIDES = {"Os": OS, "Top of the ovoids": OVOID_TOP}
_CONSTRUCTED = {
    **dict.fromkeys(("a", "a(r)"), Construction("A", "right")),
    "a(l)": Construction("A", "left"),
    "b(r)": Construction("B", "right"),
    "b(l)": Construction("B", "left"),
}


@dataclass(frozen=True, eq=False)
class InScene:
    """Each list's control points as their descriptions and places, and the marked volume."""

    control_points: Mapping[Surface, list[tuple[str, Ras | None]]] = field(default_factory=dict)
    volume: VolumeTie | None = None
    volume_changes: int = 0  # an attempt with another count was made on another volume


def migrated(draft: Draft, document: dict[str, Any], in_scene: InScene) -> Draft:
    """`draft` holds the document's case, which has no films and no positions."""
    draft = replace(draft, case=_with_loading(_with_planned(draft.case, document), document))
    if document["mode"] == "matrix":
        return draft
    draft = _listed(draft, document["a_from"])
    on_volume = _marked(draft, "volume", document, in_scene)
    on_films = draft.with_case(films=NO_FILMS, dicom=None)
    for view in (view for view in VIEWS if view in document["setups"]):
        on_films = _with_film(on_films, view, document["setups"][view])
    for view in (view for view in VIEWS if view in document["setups"]):
        on_films = _marked(on_films, view, document, in_scene)
    tie = in_scene.volume
    if tie and document["volume_changes"] != in_scene.volume_changes:
        tie = replace(tie, fingerprint=f"earlier volume {document['volume_changes']}")
    elif tie:
        tie = replace(tie, names_patient=not draft.case.planned_sources)
    shown, other = (on_films, on_volume) if document["mode"] == "films" else (on_volume, on_films)
    has_other = other.marks or other.case.dicom or other.case.films not in (None, NO_FILMS)
    return replace(shown, aside=other.case if has_other else None, volume=tie)


def without_derived_sentences(case: Case) -> Case:
    """An exported film told of its set-up in two sentences, which the user must get to settle."""
    for view in VIEWS:
        if case.films and (film := case.films[view]).image:
            kept = tuple(text for text in film.warnings if text not in (_UNCONFIRMED, _NO_RAY))
            film = replace(
                film,
                warnings=kept,
                sides_confirmed=film.sides_confirmed and _UNCONFIRMED not in film.warnings,
                header=film.header or (FilmHeader() if _NO_RAY in film.warnings else None),
            )
            case = replace(case, films=case.films.with_film(view, film))
    return case


def _with_planned(case: Case, document: dict[str, Any]) -> Case:
    """What an RT Plan's warnings said of its source becomes data, so that they follow the case."""
    planned_gy = document["planned_gy"]
    if not (planned_gy or (case.dicom and case.sources and case.sources[0].channel is not None)):
        return case
    lengths_mm = [float(m[1]) for text in case.warnings if (m := _OTHER_LENGTH.match(text))]
    isotope = None if _UNCHECKED in case.warnings else case.source_model.isotope
    return replace(
        case,
        sources=tuple(replace(s, planned_mg_h=s.mg_h) if planned_gy else s for s in case.sources),
        points=tuple(replace(p, planned_gy=planned_gy.get(p.name)) for p in case.points),
        planned_sources=tuple(PlannedSource(isotope, mm) for mm in lengths_mm or [None]),  # type: ignore[list-item]
        warnings=tuple(
            text
            for text in case.warnings
            if not (text == _UNCHECKED or _OTHER_LENGTH.match(text))
            and not (planned_gy and _OTHER_DOSE in text)
        ),
    )


def _with_loading(case: Case, document: dict[str, Any]) -> Case:
    mg_h = [source.mg_h for source in case.sources if source.mg_h is not None]
    if len(mg_h) == len(case.sources) and case.afterloader:
        case = with_mg_h(case, mg_h)
    elif (
        len(mg_h) == len(case.sources)
        and case.hours
        and document["options"]["loading_unit"] in ("mg", "U")
    ):
        case = with_tubes(case, [amount / case.hours for amount in mg_h], case.hours)
    loadings = {"none": None, "optimal": "optimal", "typed": "given"}
    return replace(case, loading=loadings[document["loading"]])  # type: ignore[arg-type]


def _listed(draft: Draft, a_from: str | None) -> Draft:
    """Everything unmarked. The names that were constructed get their constructions."""
    points = []
    for point in draft.case.points:
        how = _CONSTRUCTED.get(name_key(point.name)) if a_from else None
        if how and how.point == "A" and a_from == "ovoids":
            how = replace(how, origin="ovoid_top")
        if point.cgy_per_mg_h is None:
            point = replace(point, constructed=how, position=None if how else UNMARKED)
        points.append(point)
    return draft.with_case(
        sources=tuple(replace(s, ends=(UNMARKED, UNMARKED)) for s in draft.case.sources),
        points=tuple(points),
        os=UNMARKED if a_from else None,
        ovoid_top=UNMARKED if a_from == "ovoids" else None,
    )


def _with_film(draft: Draft, view: View, setup: dict[str, Any]) -> Draft:
    stated: dict[str, Any] = dict(setup["header"], window=None)
    sentences = stated.pop("warnings")
    stated["pixel_tag"] = "".join(_DICOM_KEYWORD.findall(stated.pop("pixel_source")))
    stated["magnification_tags"] = tuple(_DICOM_KEYWORD.findall(stated.pop("magnification_source")))
    header = FilmHeader(**stated, concerns=tuple(Concern("text", (text,)) for text in sentences))
    film = Film(setup["beam_from"], sides_confirmed=setup["sides_confirmed"])
    ray_px = setup["clicked_ray_px"] or header.central_ray_px
    if setup["fingerprint"]:
        image = FilmImage(
            Path(setup["fingerprint"]), None, setup["orientation"], ray_px, setup["size_px"]
        )
        film = replace(film, image=image, header=header)
    else:
        film = replace(film, warnings=sentences)
    scale = setup["own_scale"] or stated
    magnification = scale["magnification"] if scale["pixel_mm"] else None
    film = scaled(film, scale["pixel_mm"], magnification, scale["source_to_axis_mm"])
    if scale.get("is_measured") and len(setup["ruler_px"]) == 2:
        length_mm = measured_mm(setup["ruler_px"], scale["pixel_mm"]) / scale["magnification"]
        film = replace(film, ruler=Ruler(setup["ruler_px"], round(length_mm, 6)))
    assert draft.case.films is not None
    films = draft.case.films.with_film(view, film)
    if pixel := setup["landmark_px"]:
        landmark = (films.landmark or UNMARKED).with_mark(view, **_mark(view, setup, pixel))
        films = replace(films, landmark=landmark)
    return draft.with_case(films=films)


def _mark(view: View, setup: dict[str, Any], pixel: Pair) -> dict[str, Pair]:
    """A film with no image had pixels of 1 mm, counted from its central ray."""
    if setup["fingerprint"]:
        return {"px": pixel}
    across_mm, up_mm, _ = pixel_to_film(setup["orientation"], (1.0, 1.0), (0.0, 0.0)) @ (*pixel, 1)
    return {"mm": (float(across_mm), float(up_mm))}


def _marked(draft: Draft, surface: Surface, document: dict[str, Any], in_scene: InScene) -> Draft:
    """Attempts hold their marks. The open case left its checklist's to the control points."""
    for on, kind, name, mark in document["marks"]:
        spot = _GUIDES[name] if kind == "guide" else Spot(kind, name)
        if on != surface or spot in draft.constructed:
            continue
        if surface != "volume":
            before = draft.positions.get(spot, UNMARKED)
            mark = before.with_mark(surface, **_mark(surface, document["setups"][surface], mark))  # type: ignore[union-attr]
        draft = draft.with_positions({spot: mark})
    names = {spot: name for name, spot in _GUIDES.items()}
    spots = {f"{spot.kind}: {names.get(spot, spot.id)}": spot for spot in draft.spots}
    control_points = in_scene.control_points.get(surface, [])
    # One whose description the user has typed over is known by its place in the list.
    by_place = draft.spots if len(control_points) == len(draft.spots) else []
    clicks = {}
    for index, (description, ras_mm) in enumerate(control_points):
        found = spots.get(description) or (by_place[index] if by_place else None)
        if found and found not in draft.constructed and ras_mm is not None:
            clicks[surface, found] = np.array(ras_mm)
    return with_clicks(draft, clicks)
