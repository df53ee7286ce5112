"""A draft is a case with gaps. Every edit makes a new one, so undo keeps the old ones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

from intracavitary.case import (
    UNMARKED,
    VIEWS,
    Case,
    Channel,
    FilmMarks,
    Films,
    Point,
    Position,
    Source,
)
from intracavitary.case.channels import with_channel
from intracavitary.case.items import GUIDES
from intracavitary.draft.dwells import with_dwells_as_traced
from intracavitary.geometry.projection import BeamPair
from intracavitary.i18n import tr as _
from intracavitary.planning.robust import DEFAULT_CONFIDENCE
from intracavitary.planning.system import Demand
from intracavitary.planning.uncertainty import Sampling
from intracavitary.presentation.concerns import GUIDE_TITLES
from intracavitary.presentation.isodose_levels import IsodoseSettings

Mode = Literal["films", "volume", "matrix"]
Surface = Literal["ap", "lateral", "volume"]
SURFACES: tuple[Surface, ...] = ("ap", "lateral", "volume")


class Spot(NamedTuple):
    """Something to be marked, by the id of its source or point, or as one of `GUIDES`.

    A bead is a mark on a channel's path, and `beads_of` gives it its id.
    """

    kind: Literal["tip", "base", "bead", "point", "guide"]
    id: str


OS = Spot("guide", "os")
OVOID_TOP = Spot("guide", "ovoid_top")


def ends_of(source: Source) -> tuple[Spot, Spot]:
    return Spot("tip", source.id), Spot("base", source.id)


def beads_of(channel: Channel) -> list[Spot]:
    return [bead_of(channel.number, place) for place in range(len(channel.path))]


def bead_of(channel_number: int, place: int) -> Spot:
    return Spot("bead", f"{channel_number}.{place}")


def bead_place(bead: Spot) -> tuple[int, int]:
    """Its channel's number, and its index in the path."""
    number, place = map(int, bead.id.split("."))
    return number, place


@dataclass(frozen=True)
class Options:
    """Choices that change what is shown about a plan, and never the plan."""

    loading_unit: str = ""  # by default the first that suits the case
    locked: tuple[Demand, ...] = ()  # against the joint relaxation
    sampling: Sampling = field(default_factory=Sampling)
    wants_robust: bool = False
    confidence: float = DEFAULT_CONFIDENCE
    rule_total_mg: float | None = None  # for the paper's 10% rule; by default the plan's own


@dataclass(frozen=True)
class VolumeTie:
    """The volume that the marks in 3D were placed on, whether or not it is still there."""

    fingerprint: str  # of its voxels
    voxel_to_ras: tuple[float, ...]  # 4 by 4, when the marks last agreed with it
    names_patient: bool = False  # the case's DICOM identifiers are this volume's
    has_left_frame: bool = False  # it no longer lies where DICOM has it


@dataclass(frozen=True)
class Draft:
    """Its items all have ids. On films, marks are pixels wherever there is an image."""

    case: Case
    aside: Case | None = None  # as it stood when the user turned from films to a volume, or back
    volume: VolumeTie | None = None
    isodose: IsodoseSettings = field(default_factory=IsodoseSettings)
    options: Options = field(default_factory=Options)

    @cached_property
    def mode(self) -> Mode:
        if self.case.sources and not self.case.has_geometry:
            return "matrix"
        return "films" if self.case.films else "volume"

    @property
    def surfaces(self) -> tuple[Surface, ...]:
        """Where each spot needs a mark."""
        return VIEWS if self.mode == "films" else ("volume",) if self.mode == "volume" else ()

    @property
    def films(self) -> Films | None:
        """None until both have a scale."""
        films = self.case.films
        return films if self.mode == "films" and films and films.have_scales else None

    @cached_property
    def beams(self) -> BeamPair:
        """Good for drawing at any time, but true only once both films have a scale."""
        return BeamPair.of(self.case.films)

    @property
    def _sources(self) -> list[Source]:
        """With the dwells that are off, whose ends must move when all others do."""
        return [*self.case.sources, *(d for channel in self.case.channels for d in channel.off)]

    @cached_property
    def items(self) -> dict[Spot, Source | Channel | Point]:
        ends = {end: source for source in self._sources for end in ends_of(source)}
        beads = {bead: channel for channel in self.case.channels for bead in beads_of(channel)}
        return {**ends, **beads, **{Spot("point", point.id): point for point in self.case.points}}

    @cached_property
    def positions(self) -> dict[Spot, Position]:
        """All that is or can be clicked. A guide keeps its marks while nothing is made from it."""
        found: dict[Spot, Position | None] = {}
        for source in self._sources:
            found.update(zip(ends_of(source), source.ends or (), strict=False))
        for channel in self.case.channels:
            found.update(zip(beads_of(channel), channel.path, strict=True))
        found |= {Spot("guide", guide): getattr(self.case, guide) for guide in GUIDES}
        found |= {Spot("point", point.id): point.position for point in self.case.points}
        return {spot: position for spot, position in found.items() if position is not None}

    @cached_property
    def constructed(self) -> set[Spot]:
        return {Spot("point", p.id) for p in self.case.points if p.constructed or p.beside}

    @cached_property
    def spots(self) -> list[Spot]:
        """The checklist, in the order of marking. Dwells that a plan placed are no marks."""
        origins = {point.constructed.origin for point in self.case.points if point.constructed}
        guides = [Spot("guide", guide) for guide in GUIDES if guide in origins]
        channels = {channel.number for channel in self.case.channels}
        stated = {
            end
            for source in self._sources
            if source.channel in channels and source.ends
            if not any(isinstance(at, FilmMarks) for at in source.ends) and self.mode == "volume"
            for end in ends_of(source)
        }
        shown = (self.positions.keys() - stated) | self.constructed
        listed = [spot for spot in self.items if spot in shown]
        return [
            *(s for s in listed if s.kind != "point"),
            *guides,
            *(s for s in listed if s.kind == "point"),
        ]

    @cached_property
    def marks(self) -> set[tuple[Surface, Spot]]:
        """The clicks that the draft holds."""
        return {
            (surface, spot)
            for spot, at in self.positions.items()
            for surface in self.surfaces
            if not isinstance(at, FilmMarks) or (surface != "volume" and at.is_on(surface))
        }

    def missing(self, spot: Spot) -> list[Surface]:
        """Where the spot still waits for a click."""
        surfaces = () if spot in self.constructed else self.surfaces
        return [surface for surface in surfaces if (surface, spot) not in self.marks]

    def title(self, spot: Spot) -> str:
        if spot.kind == "guide":
            return GUIDE_TITLES[spot.id]
        name = self.items[spot].name
        if spot.kind == "bead":
            return _("{name} bead {number}").format(name=name, number=bead_place(spot)[1] + 1)
        if spot.kind == "point":
            return name
        return (
            _("{name} tip").format(name=name)
            if spot.kind == "tip"
            else _("{name} base").format(name=name)
        )

    def with_positions(self, changes: Mapping[Spot, Position]) -> Draft:
        """A point that is given a position is constructed no longer."""

        def moved_source(source: Source) -> Source:
            if source.ends is None or changes.keys().isdisjoint(ends_of(source)):
                return source
            tip, base = map(changes.get, ends_of(source), source.ends)
            return replace(source, ends=(tip or UNMARKED, base or UNMARKED))

        def moved_point(point: Point) -> Point:
            position = changes.get(Spot("point", point.id))
            return point if position is None else point.placed_at(position)

        channels = (replace(c, off=tuple(map(moved_source, c.off))) for c in self.case.channels)
        case = replace(
            self.case,
            channels=tuple(channels),
            sources=tuple(map(moved_source, self.case.sources)),
            points=tuple(map(moved_point, self.case.points)),
            **{spot.id: position for spot, position in changes.items() if spot.kind == "guide"},  # type: ignore[arg-type]
        )
        for channel in case.channels:
            path = tuple(map(changes.get, beads_of(channel), channel.path))
            if path != channel.path:
                case = with_channel(case, replace(channel, path=path))
        is_retraced = any(spot.kind == "bead" for spot in changes)
        return replace(self, case=with_dwells_as_traced(case) if is_retraced else case)

    def with_case(self, **changes: Any) -> Draft:
        return replace(self, case=replace(self.case, **changes))

    def with_options(self, **changes: Any) -> Draft:
        return replace(self, options=replace(self.options, **changes))

    def is_same_case(self, other: Draft) -> bool:
        """Whether they differ at most in their display."""
        return self is other or (self.shown_as(other) == other and [*self.items] == [*other.items])

    def shown_as(self, other: Draft) -> Draft:
        """This case with the other's display, which undo and attempts leave alone."""
        return replace(self, isodose=other.isodose, options=other.options)
