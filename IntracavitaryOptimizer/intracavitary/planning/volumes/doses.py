"""What a loading gives each figure, as it is reported: on the fine samples, with no smoothing."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from intracavitary.case import Case, Constraint
from intracavitary.case.figures import D2CC, D90, Figure, Metric
from intracavitary.case.structure_roles import ORGAN_ROLES, TARGET_ROLES
from intracavitary.case.structures import Structure, in_structure, structure_named
from intracavitary.dosimetry.field import DoseField
from intracavitary.dosimetry.histogram import Histogram, histogram_of
from intracavitary.geometry.implant import Implant
from intracavitary.geometry.slabs import volume_cc
from intracavitary.planning.course import (
    LeftOut,
    fraction_gy,
    total_eqd2_gy,
)
from intracavitary.planning.program import SIGNS, TOLERANCE_GY, LimitState, state_of
from intracavitary.units import CGY_PER_GY, Array

# A search ends a little inside a limit, so one this close binds. A prescription is met within it.
BINDING_SHARE = 0.002

_SMALL_ORGAN_METRIC = Metric(0.1, "cc")


@dataclass(frozen=True, eq=False)
class Doses:
    case: Case
    implant: Implant | None
    cgy_per_mg_h: Array  # [point, source]
    mg_h: Array

    def histogram(self, name: str) -> Histogram:
        structure, is_searched = (
            structure_named(self.case.structures, name),
            not self.case.is_linear,
        )
        return histogram_of(structure, DoseField.of(self), keeps_matrix=is_searched)

    def gy(self, figure: Figure) -> float | None:
        """Of one fraction. None where the structure is empty, or too small to have the figure."""
        if figure.metric:
            return self.histogram(figure.name).value(figure.metric)
        return float(point_row(self.case, self.cgy_per_mg_h, figure) @ self.mg_h)

    def eqd2_gy(self, figure: Figure) -> float | None:
        """Of the whole treatment. None too where the case does not tell enough."""
        if (gy := self.gy(figure)) is None:
            return None
        total_gy = total_eqd2_gy(self.case, figure, gy, float(self.mg_h.sum()))
        return None if isinstance(total_gy, LeftOut) else total_gy

    def cc(self, figure: Figure) -> float | None:
        """For a metric that is a volume."""
        assert figure.metric is not None
        histogram = self.histogram(figure.name)
        if figure.metric.unit == "Gy":
            return histogram.value(figure.metric)
        gy = fraction_gy(self.case, figure, figure.metric.amount, float(self.mg_h.sum()))
        return None if isinstance(gy, LeftOut) or not histogram.volume_cc else histogram.cc_at(gy)

    def reached_gy(self, limit: Constraint) -> float | None:
        """In the limit's own unit."""
        return self.eqd2_gy(limit.figure) if limit.is_eqd2 else self.gy(limit.figure)

    def slack_gy(self, limit: Constraint) -> float:
        """Negative where it is broken, and without end where the figure is unknown."""
        if (reached_gy := self.reached_gy(limit)) is None:
            return -np.inf
        excess_gy = reached_gy - limit.gy
        return SIGNS[limit.relation] * excess_gy if SIGNS[limit.relation] else -abs(excess_gy)

    def state(self, limit: Constraint) -> LimitState:
        slack_gy, near_gy = self.slack_gy(limit), BINDING_SHARE * limit.gy
        if limit.metric and limit.relation == "=":
            return "binding" if slack_gy >= -near_gy - TOLERANCE_GY else "broken"
        is_near = not self.case.is_linear and 0 <= slack_gy <= near_gy
        return "binding" if is_near else state_of(slack_gy)

    @property
    def main_figures(self) -> list[Figure]:
        """Of structures: the usual one of each target and organ, and whatever is asked of any."""
        case = self.case
        usual = [
            usual_figure(s, case.target)
            for s in case.structures
            if s.name == case.target or s.role in (*TARGET_ROLES, *ORGAN_ROLES)
        ]
        asked = [goal.figure for goal in (*case.constraints, *case.aims) if goal.metric]
        return [figure for figure in dict.fromkeys(usual + asked) if self.gy(figure) is not None]

    def miss(self, limits: Iterable[Constraint]) -> float:
        """The sum over those that are broken, each as a share of its dose."""
        broken = (limit for limit in limits if self.state(limit) == "broken")
        return sum(-self.slack_gy(limit) / (limit.gy or 1) for limit in broken)


def point_row(case: Case, cgy_per_mg_h: Array, figure: Figure) -> Array:
    """In Gy per mg·h."""
    index = next(index for index, point in enumerate(case.points) if point.name == figure.name)
    return np.asarray(cgy_per_mg_h[index] / CGY_PER_GY)


def usual_figure(structure: Structure, target: str | None = None) -> Figure:
    """A target's D90, and an organ's D2cc; D0.1cc for one as small as a urethra."""
    if structure.tissue == "target" or structure.name == target:
        return Figure(structure.name, D90)
    is_small = 0 < structure_cc(structure) < D2CC.amount
    return Figure(structure.name, _SMALL_ORGAN_METRIC if is_small else D2CC)


def structure_cc(structure: Structure) -> float:
    with in_structure(structure.name):
        return volume_cc(structure.shape)
