"""Everything that follows from a draft. It is worked out anew at each change, so never stale."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from intracavitary.case import VIEW_TITLES, VIEWS, Case, Concern, Ras
from intracavitary.case.channels import is_traced, traced_channels
from intracavitary.case.gaps import marked_part, without_skipped
from intracavitary.case.items import GUIDES
from intracavitary.draft.marking import all_shown_at, films_of, is_loaded
from intracavitary.draft.model import Draft, Spot, Surface, bead_place, beads_of, ends_of
from intracavitary.errors import InputError
from intracavitary.geometry.channel_path import curve_through
from intracavitary.geometry.implant import Implant, reconstruct
from intracavitary.geometry.plausibility import concerns
from intracavitary.i18n import tr as _
from intracavitary.planning.plan import Plan, evaluate, optimize
from intracavitary.units import Array

SURFACE_TITLES = {"ap": _("the AP film"), "lateral": _("the lateral film"), "volume": _("a slice")}


@dataclass(frozen=True, eq=False)
class Outcome:
    draft: Draft
    marked: Case | None = None  # as far as the marking has come
    implant: Implant | None = None  # of `marked`
    plan: Plan | None = None
    problem: str = ""  # why there is no plan, and what to do
    is_pending: bool = False  # its plan is yet to be worked out

    @property
    def loaded_plan(self) -> Plan | None:
        """The plan, if it has doses."""
        return self.plan if self.plan and self.plan.mg_h is not None else None

    @cached_property
    def gy_by_point(self) -> dict[Spot, float]:
        if self.plan is None or (point_gy := self.plan.point_gy) is None:
            return {}
        return dict(zip(_point_spots(self.plan.case), point_gy.tolist(), strict=True))

    @cached_property
    def concerns(self) -> list[Concern]:
        """About the geometry, as far as it is marked."""
        marked, implant = self.marked, self.implant
        return concerns(marked, implant) if marked and implant and marked.sources else []

    @cached_property
    def points_ras_mm(self) -> dict[Spot, Ras]:
        """Of the points that have a place."""
        if not (self.marked and self.implant):
            return {}
        pairs = zip(_point_spots(self.marked), self.implant.points_ras_mm.tolist(), strict=True)
        return {spot: (r, a, s) for spot, (r, a, s) in pairs if np.isfinite(r)}

    @cached_property
    def curves_ras_mm(self) -> dict[int, Array]:
        """Of each channel by its number, as far as it is traced: a line to draw."""
        paths_mm = self.implant.paths_ras_mm if self.implant else {}
        return {
            number: curve_through(mm).every(1.0) for number, mm in paths_mm.items() if len(mm) > 1
        }

    @property
    def mismatch_mm(self) -> dict[Spot, float]:
        if not (self.marked and (implant := self.implant)):
            return {}
        spots = [end for source in self.marked.sources for end in ends_of(source)]
        spots += [*_point_spots(self.marked), *(Spot("guide", guide) for guide in GUIDES)]
        parts_mm = implant.end_mismatch_mm, implant.point_mismatch_mm, implant.guide_mismatch_mm
        spots += [bead for channel in self.marked.channels for bead in beads_of(channel)]
        values_mm = np.concatenate(
            [*parts_mm, *implant.path_mismatch_mm.values()], axis=None
        ).tolist()
        return {spot: mm for spot, mm in zip(spots, values_mm, strict=True) if np.isfinite(mm)}

    def concerns_about(self, spot: Spot) -> list[Concern]:
        """Those about a source go with its tip, and those about a channel with its first bead."""
        name = spot.id if spot.kind == "guide" else self.draft.items[spot].name
        is_first_bead = spot.kind == "bead" and bead_place(spot)[1] == 0
        about = "channel" if is_first_bead else "source" if spot.kind == "tip" else spot.kind
        return [c for c in self.concerns if (c.about, c.subject) == (about, name)]

    @cached_property
    def shown_ras_mm(self) -> dict[Surface, dict[Spot, Ras]]:
        """Where each spot is drawn, whether it was clicked or constructed."""
        draft = self.draft
        positions = {**self.points_ras_mm, **draft.positions}
        return {surface: all_shown_at(draft, surface, positions) for surface in draft.surfaces}


def outcome_of(draft: Draft) -> Outcome:
    try:
        plan = plan_of(draft)
    except InputError as error:
        outcome = marked_outcome(draft)
        return replace(outcome, problem=outcome.problem or str(error))
    if plan and plan.implant:  # then all that is marked is in the plan
        return Outcome(draft, plan.case, plan.implant, plan)
    return replace(marked_outcome(draft), plan=plan)


def marked_outcome(draft: Draft) -> Outcome:
    """The geometry alone."""
    if draft.mode == "matrix":
        return Outcome(draft)
    try:
        marked = marked_part(draft.case)
        implant = reconstruct(marked)
    except InputError as error:
        return Outcome(draft, problem=str(error))
    return Outcome(draft, marked, implant)


def is_searched(draft: Draft) -> bool:
    """Whether its plan takes a search, which lasts seconds with many dwell positions."""
    return draft.case.loading == "optimal" and not draft.case.is_linear


def plan_of(draft: Draft) -> Plan | None:
    """None for a finished draft whose plan nobody has asked for yet."""
    case = finished_case(draft)
    if case.loading != "given":
        return optimize(case) if case.loading else None
    for source, mg_h in zip(case.sources, case.given_mg_h, strict=True):
        if mg_h is None:
            raise InputError(
                _("{source} has no typed loading. Type one in the Plan step, or optimize.").format(
                    source=source.name
                )
            )
    return evaluate(case)


def finished_case(draft: Draft) -> Case:
    """Skipped points are left out. For anything else that is unfinished, says what to do next."""
    for view in VIEWS if draft.mode == "films" else ():
        if not is_loaded(films_of(draft)[view]):
            raise InputError(_("Load the {view} film.").format(view=VIEW_TITLES[view]))
        if not films_of(draft)[view].has_scale:
            raise InputError(
                _("The {view} film has no scale. Give it one.").format(view=VIEW_TITLES[view])
            )
    if draft.spots and not draft.marks:
        raise InputError(_("Mark the sources and the points."))
    finished = {bead for c in traced_channels(draft.case) if is_traced(c) for bead in beads_of(c)}
    for spot in draft.spots:
        if spot.kind != "guide" and spot not in finished and (missing := draft.missing(spot)):
            name, where = draft.title(spot), SURFACE_TITLES[missing[0]]
            if spot.kind == "bead":
                raise InputError(
                    _("Mark {name} on {where}, or remove that bead or its channel.").format(
                        name=name, where=where
                    )
                )
            if spot.kind != "point":
                raise InputError(
                    _("Mark {name} on {where}, or remove that source.").format(
                        name=name, where=where
                    )
                )
            if len(missing) < len(draft.surfaces):
                raise InputError(
                    _("Mark {name} on {where} too, or clear its mark.").format(
                        name=name, where=where
                    )
                )
    return without_skipped(draft.case)


def _point_spots(case: Case) -> list[Spot]:
    return [Spot("point", point.id) for point in case.points]
