"""Each film is one projection, in the patient's frame. The origin is the AP film's isocentre."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from intracavitary.case import (
    VIEW_TITLES,
    VIEWS,
    Angles,
    BeamSide,
    Film,
    Films,
    Ras,
    View,
    is_placed,
)
from intracavitary.case.positions import TRUE_VIEWS
from intracavitary.errors import InputError
from intracavitary.geometry.angles import film_axes, toward_source
from intracavitary.geometry.couch import couch_move_ras_mm
from intracavitary.geometry.film_grid import film_mm
from intracavitary.i18n import tr as _
from intracavitary.units import Array

LEAST_DEGREES_APART = 15


@dataclass(frozen=True)
class Beam:
    """One exposure. Film coordinates are (across, up) from the central ray, in mm on the last axis.

    A depth is a distance from the origin, square to the film: a on a true AP, r on a true lateral.
    """

    side: BeamSide
    angles: Angles
    magnification: float = 1.0  # at the isocentre
    source_to_axis_mm: float | None = None  # None for the paper's single magnification
    isocentre_ras_mm: Ras = (0.0, 0.0, 0.0)

    @classmethod
    def of(cls, film: Film) -> Beam:
        """A film with no scale yet gets a beam that is good for drawing alone."""
        scale = (film.axis_magnification, film.source_to_axis_mm) if film.has_scale else (1.0, None)
        return cls(film.beam_from, film.angles_in_use, *scale)

    @property
    def view(self) -> View:
        """The true view that it is turned from, which need not be its film's place."""
        return TRUE_VIEWS[self.side]

    @cached_property
    def axes(self) -> Array:
        """Rows: the film's across, up and depth, in RAS."""
        return film_axes(self.side, self.angles)

    @cached_property
    def toward_source(self) -> Array:
        return toward_source(self.angles)

    def depth_of(self, ras_mm: Array) -> Array:
        return np.asarray(ras_mm @ self.axes[2])

    def magnification_at(self, depth_mm: Array) -> Array:
        along_ray_mm = self._along_central_ray_mm(depth_mm)
        return self.magnification / (1 - along_ray_mm / (self.source_to_axis_mm or np.inf))

    def project(self, ras_mm: Array) -> Array:
        """Where points fall on the film."""
        depth_mm = self.depth_of(ras_mm)[..., None]
        flat_mm = (ras_mm - self._on_central_ray(depth_mm)) @ self.axes[:2].T
        return np.asarray(flat_mm * self.magnification_at(depth_mm))

    def back_project(self, film_mm: Array, depth_mm: Array | float | None = None) -> Array:
        """The points on the rays through marks at a given depth, by default that of the origin."""
        if depth_mm is None:
            on_ray_mm, magnification = self._at_origin
            return np.asarray(on_ray_mm + film_mm / magnification @ self.axes[:2])
        depths_mm = np.asarray(depth_mm, dtype=float)[..., None]
        flat_mm = film_mm / self.magnification_at(depths_mm)
        return np.asarray(self._on_central_ray(depths_mm) + flat_mm @ self.axes[:2])

    def ray(self, film_mm: Array) -> tuple[Array, Array]:
        """The rays through marks: their points at depth 0, and unit vectors of rising depth."""
        starts_mm = self.back_project(film_mm)
        steps_mm = self.back_project(film_mm, depth_mm=100.0) - starts_mm
        return starts_mm, steps_mm / np.linalg.norm(steps_mm, axis=-1, keepdims=True)

    def moved(self, by_ras_mm: Array) -> Beam:
        r_mm, a_mm, s_mm = (self.isocentre_ras_mm + by_ras_mm).tolist()
        return replace(self, isocentre_ras_mm=(r_mm, a_mm, s_mm))

    @cached_property
    def _at_origin(self) -> tuple[Array, Array]:
        """The central ray's place and the magnification at depth 0, where every mark is drawn."""
        return self._on_central_ray(np.zeros(1)), self.magnification_at(np.zeros(1))

    def _along_central_ray_mm(self, depth_mm: Array) -> Array:
        """From the isocentre toward the source."""
        from_isocentre_mm = depth_mm - self.depth_of(np.array(self.isocentre_ras_mm))
        return np.asarray(from_isocentre_mm / self.depth_of(self.toward_source))

    def _on_central_ray(self, depth_mm: Array) -> Array:
        return self.isocentre_ras_mm + self._along_central_ray_mm(depth_mm) * self.toward_source


@dataclass(frozen=True)
class BeamPair:
    ap: Beam
    lateral: Beam
    landmark_shift_mm: float = 0.0  # of the lateral beam, along `gap_direction`

    _latest: ClassVar[tuple[Films, BeamPair] | None] = None

    @classmethod
    def of(cls, films: Films | None) -> BeamPair:
        """With no films, parallel beams from the front and the side."""
        if films is None:
            return _PARALLEL_BEAMS
        latest = cls._latest  # a plan and its drawing ask many times over
        if latest is None or latest[0] is not films:
            cls._latest = latest = films, cls._aligned(films)
        return latest[1]

    @classmethod
    def _aligned(cls, films: Films) -> BeamPair:
        # A patient who moves one way leaves the isocentre the other way.
        lateral = Beam.of(films.lateral).moved(-couch_move_ras_mm(films))
        beams = cls(Beam.of(films.ap), lateral)
        can_align = films.have_scales and beams.degrees_apart >= LEAST_DEGREES_APART
        if not (can_align and films.landmark and is_placed(films.landmark)):
            return beams
        __, gap_mm = beams.triangulate(*(film_mm(films.landmark, films[v], v) for v in VIEWS))
        # Moving the whole beam, not just its film, keeps the divergence about its own ray.
        return cls(beams.ap, lateral.moved(gap_mm * beams.gap_direction), float(gap_mm))

    def __getitem__(self, view: View) -> Beam:
        return self.ap if view == "ap" else self.lateral

    @cached_property
    def degrees_apart(self) -> float:
        """Of the central rays, from 0 to 90: opposed beams tell no more than one does."""
        cosine = min(abs(float(self.ap.toward_source @ self.lateral.toward_source)), 1.0)
        return round(float(np.degrees(np.arccos(cosine))), 4)

    @cached_property
    def gap_direction(self) -> Array:
        """Square to both central rays, and so seen by both films. As a rule, toward the head."""
        normal = np.cross(self.ap.toward_source, self.lateral.toward_source)
        return np.asarray(normal / np.copysign(np.linalg.norm(normal), normal[2]))

    @cached_property
    def _across_gap(self) -> Array:
        """A vector times this is its cross product with `gap_direction`."""
        return np.cross(np.eye(3), self.gap_direction)

    def triangulate(self, ap_mm: Array, lateral_mm: Array) -> tuple[Array, Array]:
        """RAS positions, and how far along `gap_direction` each AP ray passes the lateral one.

        Seen along that direction, the two rays cross in one spot. The position is halfway between
        them there.
        """
        (ap_start_mm, ap_step), (start_mm, step) = self.ap.ray(ap_mm), self.lateral.ray(lateral_mm)

        def crossing_mm(from_mm: Array, along: Array, other_mm: Array, other_along: Array) -> Array:
            normal = other_along @ self._across_gap
            run_mm = np.sum((other_mm - from_mm) * normal, -1) / np.sum(along * normal, -1)
            return np.asarray(from_mm + run_mm[..., None] * along)

        by_ap = crossing_mm(ap_start_mm, ap_step, start_mm, step)
        by_lateral = crossing_mm(start_mm, step, ap_start_mm, ap_step)
        return (by_ap + by_lateral) / 2, (by_ap - by_lateral) @ self.gap_direction


_PARALLEL_BEAMS = BeamPair(Beam.of(Film("anterior")), Beam.of(Film("left")))


def require_usable(films: Films) -> None:
    """Two films fix a position only if their angles are known, and far enough apart."""
    for view in VIEWS:
        if evidence := films[view].unknown_angles:
            raise InputError(
                _(
                    "The {view} film is oblique, as its header gives {evidence}, but that does not "
                    "fix its angles. Give them."
                ).format(view=VIEW_TITLES[view], evidence=evidence)
            )
    if (degrees := BeamPair.of(films).degrees_apart) < LEAST_DEGREES_APART:
        raise InputError(
            _(
                "The two beams meet at {degrees:.3g}°, which fixes no depth. Check the films' "
                "angles, or use two that are {least_degrees_apart}° apart at the very least."
            ).format(degrees=degrees, least_degrees_apart=LEAST_DEGREES_APART)
        )
