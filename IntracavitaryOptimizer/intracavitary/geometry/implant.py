"""The sources and points of a case in 3D."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from intracavitary.case import VIEWS, Case, Channel, FilmMarks, Films, Position
from intracavitary.case.channels import traced_channels
from intracavitary.case.items import GUIDES
from intracavitary.errors import InputError
from intracavitary.geometry.channel_path import turns_deg
from intracavitary.geometry.dwells import beside_ras_mm, place_dwells
from intracavitary.geometry.film_grid import all_film_mm
from intracavitary.geometry.manchester import constructed_ras_mm
from intracavitary.geometry.projection import BeamPair, require_usable
from intracavitary.i18n import tr as _
from intracavitary.units import Array

SHORTEST_MARKED_LENGTH_MM = 1.0
SHORTEST_STEP_MM = 0.2
TURNING_BACK_DEG = 125.0
FARTHEST_FROM_CENTRAL_RAY_MM = 500.0

_UPRIGHT = 0.5  # the cosine of 60° from the head-to-foot axis


@dataclass(frozen=True, eq=False)
class Implant:
    """NaN stands for no position (a ready matrix row) and for no mismatch (given in 3D)."""

    ends_ras_mm: Array  # [source, tip or base, axis]
    end_mismatch_mm: Array  # [source, tip or base]
    points_ras_mm: Array  # [point, axis]
    point_mismatch_mm: Array  # [point]
    guides_ras_mm: Array = field(default_factory=lambda: np.full((2, 3), np.nan))  # as `GUIDES`
    guide_mismatch_mm: Array = field(default_factory=lambda: np.full(2, np.nan))
    paths_ras_mm: dict[int, Array] = field(default_factory=dict)  # by channel: [mark, axis]
    path_mismatch_mm: dict[int, Array] = field(default_factory=dict)

    @property
    def centres_ras_mm(self) -> Array:
        return np.asarray((self.ends_ras_mm[:, 0] + self.ends_ras_mm[:, 1]) / 2)

    @property
    def middle_ras_mm(self) -> Array:
        return np.asarray(self.centres_ras_mm.mean(axis=0))

    @property
    def marked_lengths_mm(self) -> Array:
        return np.asarray(np.linalg.norm(self.ends_ras_mm[:, 0] - self.ends_ras_mm[:, 1], axis=1))

    @property
    def directions(self) -> Array:
        """Unit vectors toward the tips."""
        spans_mm = self.ends_ras_mm[:, 0] - self.ends_ras_mm[:, 1]
        return spans_mm / self.marked_lengths_mm[:, None]


def reconstruct(case: Case) -> Implant:
    """The implant of a case whose sources all have ends, or lie along a traced channel."""
    ends = [
        (_('source "{source}"').format(source=s.name), end)
        for s in case.sources
        for end in s.ends or (None, None)
    ]
    paths = {channel.number: located_path(channel, case.films) for channel in traced_channels(case)}
    points = [
        (_('point "{point}"').format(point=point.name), point.position) for point in case.points
    ]
    guides = [(guide, getattr(case, guide)) for guide in GUIDES]
    ras_mm, mismatch_mm = _locate([*ends, *points, *guides], case.films)
    of_ends, of_guides = slice(len(ends)), slice(-len(guides), None)
    of_points = slice(of_ends.stop, of_guides.start)
    implant = Implant(
        ras_mm[of_ends].reshape(-1, 2, 3),
        mismatch_mm[of_ends].reshape(-1, 2),
        ras_mm[of_points],
        mismatch_mm[of_points],
        ras_mm[of_guides],
        mismatch_mm[of_guides],
        {number: path_mm for number, (path_mm, __) in paths.items()},
        {number: gaps_mm for number, (__, gaps_mm) in paths.items()},
    )
    place_dwells(case, implant.paths_ras_mm, implant.ends_ras_mm)
    for source, length_mm in zip(case.sources, implant.marked_lengths_mm, strict=True):
        if length_mm < SHORTEST_MARKED_LENGTH_MM:
            raise InputError(
                _(
                    'source "{source}": its ends are {length_mm:.1f} mm apart, which gives no '
                    'direction. Mark its tip and its other end.'
                ).format(source=source.name, length_mm=length_mm)
            )
    made_mm = constructed_points_mm(case, implant) | beside_ras_mm(case, implant.ends_ras_mm)
    for index, place_mm in made_mm.items():
        if case.points[index].position is None:
            implant.points_ras_mm[index] = place_mm
    return implant


def constructed_points_mm(case: Case, implant: Implant) -> dict[int, Array]:
    ends_mm, guides_mm = implant.ends_ras_mm, implant.guides_ras_mm
    return constructed_ras_mm(case, ends_mm, guides_mm, implant.paths_ras_mm)


def located_path(channel: Channel, films: Films | None) -> tuple[Array, Array]:
    """Its marks in 3D, and their mismatches. A path that no source could travel is refused."""
    place = _('channel "{channel}"').format(channel=channel.name)
    beads = [
        (_("{place}, mark {number}").format(place=place, number=n), bead)
        for n, bead in enumerate(channel.path, start=1)
    ]
    ras_mm, mismatch_mm = _locate(beads, films)
    steps_mm = np.linalg.norm(np.diff(ras_mm, axis=0), axis=1)
    for index in np.flatnonzero(steps_mm < SHORTEST_STEP_MM):
        raise InputError(
            _("{place}: its marks {number} and {next_number} lie in one place. Remove one.").format(
                place=place, number=index + 1, next_number=index + 2
            )
        )
    for index in np.flatnonzero(turns_deg(ras_mm) > TURNING_BACK_DEG):
        raise InputError(
            _(
                "{place}: its path turns back at mark {number}. Mark the beads in their order from "
                "the tip, and at least four on a ring."
            ).format(place=place, number=index + 2)
        )
    return ras_mm, mismatch_mm


def with_one_place_each(case: Case) -> Case:
    """A point with both a position and a construction keeps the position only if it was moved."""
    if not any(point.constructed and point.position for point in case.points):
        return case
    implant = reconstruct(case)
    made_mm = constructed_points_mm(case, implant)
    points = tuple(
        replace(point, position=None)
        if index in made_mm and math.dist(made_mm[index], implant.points_ras_mm[index]) < 1e-6
        else replace(point, constructed=None)
        for index, point in enumerate(case.points)
    )
    return replace(case, points=points)


def tandem_of(case: Case, implant: Implant) -> NDArray[np.bool_]:
    """By role. Where no source has it: the channel that reaches highest, or what stands upright."""
    sources = case.sources
    if any(source.is_tandem for source in sources):
        return np.array([source.is_tandem for source in sources])
    highest = sources[int(np.argmax(implant.centres_ras_mm[:, 2]))]
    chosen = np.array([source.channel == highest.channel for source in sources])
    if highest.channel is None or chosen.sum() == 1:
        chosen = np.abs(implant.directions[:, 2]) >= _UPRIGHT
    return np.asarray(chosen & [source.role == "other" and not source.side for source in sources])


def _locate(
    positions: Sequence[tuple[str, Position | None]], films: Films | None
) -> tuple[Array, Array]:
    if films and films.have_scales:
        require_usable(films)
    ras_mm = np.full((len(positions), 3), np.nan)
    mismatch_mm = np.full(len(positions), np.nan)
    marked: dict[int, FilmMarks] = {}
    for index, (__, position) in enumerate(positions):
        if isinstance(position, FilmMarks):
            marked[index] = position
        elif position is not None:
            ras_mm[index] = position
    if rows := list(marked):
        assert films is not None
        with np.errstate(all="ignore"):
            ras_mm[rows], mismatch_mm[rows] = BeamPair.of(films).triangulate(
                *(all_film_mm(list(marked.values()), films[view], view) for view in VIEWS)
            )
    for index, place_mm in zip(rows, ras_mm[rows].tolist(), strict=True):
        if not math.hypot(*place_mm) <= FARTHEST_FROM_CENTRAL_RAY_MM:
            raise InputError(
                _(
                    "{place}: its marks put it over {farthest_from_central_ray_mm:g} mm from "
                    "the central rays. Check the marks and the films' scale."
                ).format(
                    place=positions[index][0],
                    farthest_from_central_ray_mm=FARTHEST_FROM_CENTRAL_RAY_MM,
                )
            )
    return ras_mm, np.abs(mismatch_mm)


def along_and_away_mm(points_ras_mm: Array, ends_ras_mm: Array) -> tuple[Array, Array]:
    """Distances toward each source's tip and from its axis, as [..., point, source].

    Takes points as [..., point, axis] and ends as [..., source, tip or base, axis].
    """
    tips_mm, bases_mm = ends_ras_mm[..., None, :, 0, :], ends_ras_mm[..., None, :, 1, :]
    directions = (tips_mm - bases_mm) / np.linalg.norm(tips_mm - bases_mm, axis=-1, keepdims=True)
    offsets_mm = points_ras_mm[..., :, None, :] - (tips_mm + bases_mm) / 2
    along_mm = np.einsum("...i,...i->...", offsets_mm, directions)
    squared_mm2 = np.einsum("...i,...i->...", offsets_mm, offsets_mm) - along_mm**2
    return along_mm, np.sqrt(np.maximum(squared_mm2, 0))
