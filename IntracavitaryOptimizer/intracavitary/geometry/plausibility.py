"""Signs that the marks, a side or a scale are wrong."""

from collections.abc import Iterator

import numpy as np

from intracavitary.case import Case, Concern, Point, Source, SourceModel
from intracavitary.case.channels import members_of, traced_channels
from intracavitary.case.items import GUIDES
from intracavitary.case.names import side_in
from intracavitary.geometry.channel_path import curve_through, turns_deg
from intracavitary.geometry.dense_length import doubts_of_geometry
from intracavitary.geometry.implant import Implant, tandem_of
from intracavitary.units import Array

MISMATCH_LIMIT_MM = 2.0
LENGTH_TOLERANCE_MM = 2.0
OVERLAP_LIMIT_MM = 2.0
BEYOND_PATH_MM = 2.0
SHARPEST_TURN_DEG = 75.0

_AXIS_SAMPLES = 400


def concerns(case: Case, implant: Implant) -> list[Concern]:
    found = [*_mismatches(case, implant), *_lengths(case, implant), *_sides(case, implant)]
    found += _paths(case, implant)
    if case.films:
        found += [*_fits(case, implant), *_mirrored_films(case, implant)]
    # An afterloader's one source visits its positions in turn, so they may overlap.
    return found if case.afterloader else [*found, *_overlaps(case, implant)]


def _mismatches(case: Case, implant: Implant) -> Iterator[Concern]:
    items: list[Source | Point] = [*case.sources, *case.points]
    worst_mm = [*np.fmax.reduce(implant.end_mismatch_mm, axis=1), *implant.point_mismatch_mm]
    for item, mismatch_mm in zip(items, worst_mm, strict=True):
        if mismatch_mm > MISMATCH_LIMIT_MM:
            yield _about(item, "mismatch", float(mismatch_mm))
    in_use = {point.constructed.origin for point in case.points if point.constructed}
    for guide, mismatch_mm in zip(GUIDES, implant.guide_mismatch_mm, strict=True):
        if guide in in_use and mismatch_mm > MISMATCH_LIMIT_MM:
            yield Concern("mismatch", (float(mismatch_mm),), "guide", guide)


def _lengths(case: Case, implant: Implant) -> Iterator[Concern]:
    active_mm = case.source_model.active_length_mm
    physical_mm = case.source_model.physical_length_mm
    for source, marked_mm in zip(case.sources, implant.marked_lengths_mm, strict=True):
        if (
            source.ends
            and min(abs(marked_mm - active_mm), abs(marked_mm - physical_mm)) > LENGTH_TOLERANCE_MM
        ):
            yield _about(source, "marked_length", float(marked_mm), active_mm, physical_mm)


def _fits(case: Case, implant: Implant) -> Iterator[Concern]:
    """Marks that were fitted to the shadows are far finer than a hand's, and so tell more."""
    is_fitted = np.array([source.fitted is not None for source in case.sources], bool)
    is_fitted &= np.isfinite(implant.end_mismatch_mm).all(axis=1)
    if is_fitted.any():
        yield from doubts_of_geometry(
            float(np.median(implant.marked_lengths_mm[is_fitted])),
            float(np.median(implant.end_mismatch_mm[is_fitted])),
            implant.centres_ras_mm[[source.is_tandem for source in case.sources]],
            case.source_model,
        )
    yield from (_about(s, "accepted_unsure") for s in case.sources if s.fitted == "unsure")


def _paths(case: Case, implant: Implant) -> Iterator[Concern]:
    for channel in traced_channels(case):
        path_mm, found = implant.paths_ras_mm[channel.number], []
        for place, mm in enumerate(implant.path_mismatch_mm[channel.number].tolist(), start=1):
            found += [("bead_mismatch", (place, mm))] * (mm > MISMATCH_LIMIT_MM)
        for place, degrees in enumerate(turns_deg(path_mm).tolist(), start=2):
            found += [("sharp_turn", (degrees, place))] * (degrees > SHARPEST_TURN_DEG)
        yield from (Concern(kind, values, "channel", channel.name) for kind, values in found)
        waiting = [dwell for dwell in channel.off if dwell.along_mm in channel.unreached_mm]
        if case.loading == "given" and (timed := sum(bool(d.seconds or d.mg_h) for d in waiting)):
            yield Concern("time_beyond_path", (timed,), "channel", channel.name)
        if not (along_mm := [case.sources[i].along_mm or 0.0 for i in members_of(case, channel)]):
            continue
        along_mm = [mm - channel.first_mark_mm for mm in along_mm]
        beyond_mm = max(-min(along_mm), max(along_mm) - float(curve_through(path_mm).length_mm))
        if beyond_mm > BEYOND_PATH_MM:
            yield Concern("beyond_path", (beyond_mm,), "channel", channel.name)
        if channel.role in ("tandem", "needle") and path_mm[0, 2] < path_mm[-1, 2]:
            yield Concern("tip_lowest", (), "channel", channel.name)


def _overlaps(case: Case, implant: Implant) -> Iterator[Concern]:
    overlap_mm = _axis_inside_mm(implant, case.source_model)
    overlap_mm = np.tril(np.maximum(overlap_mm, overlap_mm.T))
    for index in np.flatnonzero(overlap_mm.max(axis=1, initial=0) > OVERLAP_LIMIT_MM):
        other = case.sources[overlap_mm[index].argmax()]
        yield _about(case.sources[index], "overlap", other.name, float(overlap_mm[index].max()))


def _axis_inside_mm(implant: Implant, model: SourceModel) -> Array:
    """[source, other]: how much of the source's axis runs inside the other's capsule."""
    length_mm = model.physical_length_mm
    # Marks are too coarse to put one thin source's axis exactly inside another.
    radius_mm = max(model.diameter_mm / 2, OVERLAP_LIMIT_MM)
    steps_mm = ((np.arange(_AXIS_SAMPLES) + 0.5) / _AXIS_SAMPLES - 0.5) * length_mm
    centres_mm, directions = implant.centres_ras_mm, implant.directions
    offsets_mm = centres_mm[:, None] - centres_mm
    squared_mm2 = np.sum(offsets_mm**2, axis=-1)
    np.fill_diagonal(squared_mm2, np.inf)
    own, other = near = np.nonzero(squared_mm2 < (length_mm + radius_mm) ** 2)

    def dot(these: Array, those: Array) -> Array:
        return np.asarray(np.sum(these * those, axis=1, keepdims=True))

    # As [near pair, step along the source's axis], from the other's centre.
    along_mm = dot(offsets_mm[near], directions[other])
    along_mm = along_mm + steps_mm * dot(directions[own], directions[other])
    radial_mm2 = squared_mm2[near][:, None] + steps_mm * (
        steps_mm + 2 * dot(offsets_mm[near], directions[own])
    )
    inside = (np.abs(along_mm) < length_mm / 2) & (radial_mm2 - along_mm**2 < radius_mm**2)
    inside_mm = np.zeros_like(squared_mm2)
    inside_mm[near] = inside.sum(axis=1) * length_mm / _AXIS_SAMPLES
    return inside_mm


def _sides(case: Case, implant: Implant) -> Iterator[Concern]:
    is_tandem = tandem_of(case, implant)
    spots_mm = implant.ends_ras_mm[is_tandem] if is_tandem.any() else implant.middle_ras_mm
    items: list[Source | Point] = [*case.sources, *case.points]
    places_mm = np.concatenate([implant.centres_ras_mm, implant.points_ras_mm])
    rights_mm = _right_of_mm(spots_mm.reshape(-1, 3), places_mm)
    for item, right_mm in zip(items, rights_mm.tolist(), strict=True):
        if isinstance(item, Point) and item.beside:  # its side is that of its own channel
            continue
        # A label that names the other side would mislead whoever reads the doses.
        side = side_in(item.name) or item.side
        if side and (right_mm < 0 if side == "right" else right_mm > 0):
            yield _about(item, "wrong_side", "left" if side == "right" else "right")


def _mirrored_films(case: Case, implant: Implant) -> Iterator[Concern]:
    """A lateral film back to front, or both upside down, leaves hardly any mismatch."""
    depths_mm = list(zip(case.points, implant.points_ras_mm[:, 1], strict=True))
    rectum_mm = [a_mm for point, a_mm in depths_mm if point.role == "rectum" and np.isfinite(a_mm)]
    for point, a_mm in depths_mm:
        if point.role == "bladder" and a_mm < min(rectum_mm, default=-np.inf):
            yield _about(point, "behind_rectum")
    heights_mm = list(zip(case.sources, implant.centres_ras_mm[:, 2], strict=True))
    tandem_mm = [s_mm for source, s_mm in heights_mm if source.is_tandem]
    for source, s_mm in heights_mm:
        if source.is_ovoid and len(tandem_mm) > 1 and s_mm > max(tandem_mm) - np.ptp(tandem_mm) / 4:
            yield _about(source, "at_top_of_tandem")


def _about(item: Source | Point, kind: str, *values: str | float) -> Concern:
    return Concern(kind, values, "source" if isinstance(item, Source) else "point", item.name)


def _right_of_mm(tandem_mm: Array, ras_mm: Array) -> Array:
    """Measured at each point's own height, since a tandem may lean to one side."""
    foot_to_head = tandem_mm[np.argsort(tandem_mm[:, 2])]
    return np.asarray(ras_mm[:, 0] - np.interp(ras_mm[:, 2], *foot_to_head.T[[2, 0]]))
