"""The paper's linear program. The unknowns are each source's mg·h, none below zero."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intracavitary.case import Case, Objective
from intracavitary.case.figures import Figure
from intracavitary.errors import InputError
from intracavitary.i18n import tr as _
from intracavitary.planning.course import tissue_of
from intracavitary.planning.solver import highs
from intracavitary.units import CGY_PER_GY, Array, Indices

SolverStatus = Literal["optimal", "infeasible", "unbounded"]
LimitState = Literal["met", "binding", "broken"]

SIGNS = {"<=": -1, "=": 0, ">=": 1}
SIGNED_SUMS: tuple[Objective, ...] = ("by_constraint", "by_tissue")
TOLERANCE_GY = 1e-5
_ROUNDING_GY = 1e-7  # HiGHS's own tolerance

_HIGHS_STATUS: dict[int, SolverStatus] = {0: "optimal", 2: "infeasible", 3: "unbounded"}


class SolverError(InputError):
    def __init__(self, reason: str) -> None:
        super().__init__(
            _(
                "the solver's answer cannot be trusted ({reason}). Check the limits and the dose "
                "matrix for a value in the wrong unit."
            ).format(reason=reason)
        )


@dataclass(frozen=True, eq=False)
class Limits:
    """A row for each constraint, in the case's order. A `System` adds rows that are no dose."""

    gy_per_mg_h: Array  # [limit, source]
    signs: NDArray[np.int_]  # the paper's -1 for <=, 0 for =, +1 for >=
    gy: Array
    is_dose: NDArray[np.bool_]

    @classmethod
    def of(cls, case: Case, cgy_per_mg_h: Array) -> Limits:
        rows = {point.name: row for row, point in enumerate(case.points)}
        return cls(
            cgy_per_mg_h[[rows[limit.point] for limit in case.constraints]] / CGY_PER_GY,
            np.array([SIGNS[limit.relation] for limit in case.constraints], dtype=int),
            np.array([limit.gy for limit in case.constraints], dtype=float),
            np.ones(len(case.constraints), dtype=bool),
        )

    def only(self, rows: Sequence[int] | Indices | NDArray[np.bool_]) -> Limits:
        return Limits(self.gy_per_mg_h[rows], self.signs[rows], self.gy[rows], self.is_dose[rows])

    def with_rows(
        self, gy_per_mg_h: Array, signs: ArrayLike, gy: ArrayLike, is_dose: ArrayLike = False
    ) -> Limits:
        return Limits(
            np.vstack([self.gy_per_mg_h, gy_per_mg_h]),
            np.append(self.signs, signs),
            np.append(self.gy, gy),
            np.append(self.is_dose, np.broadcast_to(is_dose, np.size(gy))),
        )

    def with_columns(self, columns: Array) -> Limits:
        """More unknowns, after the sources."""
        return replace(self, gy_per_mg_h=np.column_stack([self.gy_per_mg_h, columns]))

    def as_inequalities(self) -> tuple[Limits, Indices]:
        """Each `=` as a ceiling and a floor, and the row that each inequality came from."""
        ceilings, floors = np.flatnonzero(self.signs <= 0), np.flatnonzero(self.signs >= 0)
        rows = np.append(ceilings, floors)
        signs = np.repeat([-1, 1], [len(ceilings), len(floors)])
        return replace(self.only(rows), signs=signs), rows

    def tightened(self, margin: float) -> Limits:
        """Each inequality moved inward by this share of its dose."""
        return replace(self, gy=self.gy * (1 + margin * self.inward))

    @property
    def inward(self) -> NDArray[np.int_]:
        """The way that a margin moves each row. A loading rule needs none."""
        return self.signs * self.is_dose

    @property
    def scale_gy(self) -> Array:
        """What a relative change or violation is a share of. For a limit of zero, 1 Gy."""
        return np.where(self.gy > 0, self.gy, 1.0)

    @property
    def asks_for_dose(self) -> bool:
        return bool(np.any((self.signs >= 0) & (self.gy > 0)))

    @property
    def has_margin(self) -> NDArray[np.bool_]:
        """The limits that `widest_margin` keeps away from."""
        return np.asarray((self.inward != 0) & (self.gy > 0))

    def margin(self, mg_h: Array) -> float:
        """The smallest relative slack of the inequalities; zero where there are none."""
        slacks = (self.slack_gy(mg_h) / self.scale_gy)[self.has_margin]
        return float(slacks.min()) if slacks.size else 0.0

    def slack_gy(self, mg_h: Array) -> Array:
        """How far inside each limit a loading is: zero where it binds, negative where broken."""
        excess_gy = self.gy_per_mg_h @ mg_h - self.gy
        return np.where(self.signs == 0, -np.abs(excess_gy), self.signs * excess_gy)


@dataclass(frozen=True, eq=False)
class Solution:
    status: SolverStatus
    mg_h: Array | None = None


def state_of(slack: float) -> LimitState:
    return "broken" if slack < -TOLERANCE_GY else "met" if slack > TOLERANCE_GY else "binding"


def signed_weights(case: Case, objective: Objective) -> dict[Figure, float]:
    """+1 for a dose that one of the `SIGNED_SUMS` raises, and -1 for one that it lowers."""
    signs: dict[Figure, set[int]] = defaultdict(set)
    for limit in case.constraints:
        signs[limit.figure].add(SIGNS[limit.relation])
    # A prescribed dose is a constant, and adds nothing to choose a loading by.
    free = {figure: sum(own) for figure, own in signs.items() if 0 not in own}
    if objective == "by_tissue":
        return {figure: 1 if tissue_of(case, figure) == "target" else -1 for figure in free}
    return {figure: sign for figure, sign in free.items() if sign}


def gain_gy_per_mg_h(case: Case, cgy_per_mg_h: Array, objective: Objective) -> Array | None:
    """The paper's c_j. None for another objective, and where the signs cancel to nothing."""
    if objective not in SIGNED_SUMS:
        return None
    by_figure = signed_weights(case, objective)
    weights = np.array([by_figure.get(Figure(point.name), 0.0) for point in case.points])
    gain = weights @ cgy_per_mg_h
    cancels = np.all(np.abs(gain) <= 1e-12 * (np.abs(weights) @ cgy_per_mg_h))
    return None if cancels else np.asarray(gain / CGY_PER_GY)


def solve(limits: Limits, gain: Array | None, weights: Array | float = 1.0) -> Solution:
    """Maximize `gain @ mg_h`, or with no gain the smallest relative slack of the inequalities.

    Of the loadings with that slack, the lightest by `weights` is taken.
    """
    # A fixed row order, so that the order of the user's list cannot pick between equal optima.
    limits = limits.only(np.lexsort([*limits.gy_per_mg_h.T, limits.gy, limits.signs]))
    solution = _widest_margin(limits, weights) if gain is None else maximize(limits, gain)
    if solution.mg_h is not None:
        worst_gy = -limits.slack_gy(solution.mg_h).min(initial=0)
        if not worst_gy <= TOLERANCE_GY:
            raise SolverError(_("it breaks a limit by {worst_gy:.2g} Gy").format(worst_gy=worst_gy))
    return solution


def is_solvable(limits: Limits) -> bool:
    return maximize(limits, np.zeros(limits.gy_per_mg_h.shape[1])).status == "optimal"


def extreme_gy(limits: Limits, gy_per_mg_h: Array, sign: int) -> float | None:
    """The most (+1) or least (-1) dose that the limits allow a point. None with no solution."""
    solution = maximize(limits, sign * gy_per_mg_h)
    if solution.mg_h is None:
        return np.inf if solution.status == "unbounded" else None
    return float(gy_per_mg_h @ solution.mg_h)


def maximize(limits: Limits, gain: Array, lowest: Array | float = 0.0) -> Solution:
    """One run of HiGHS, with its answer unchecked. No unknown falls below its `lowest`."""
    # Without presolve, the HiGHS of scipy 1.13 gives up on a broken row of zeros.
    unreached = limits.only(np.flatnonzero(~limits.gy_per_mg_h.any(axis=1)))
    if np.any(unreached.slack_gy(np.zeros_like(gain)) < -_ROUNDING_GY):
        return Solution("infeasible")
    # HiGHS drops entries under 1e-9 and has absolute tolerances, so bring each column near 1.
    sizes = np.abs(limits.gy_per_mg_h).max(axis=0, initial=0)
    sizes[sizes == 0] = 1
    matrix, cost = limits.gy_per_mg_h / sizes, -gain / sizes
    equal, flips = limits.signs == 0, -limits.signs[limits.signs != 0]
    highest = np.append(flips * limits.gy[~equal], limits.gy[equal])
    least = np.append(np.full(len(flips), -np.inf), limits.gy[equal])
    rows = np.vstack([flips[:, None] * matrix[~equal], matrix[equal]])
    # With no whole unknowns this is linprog's dual simplex, less a third of the time about it.
    result = highs(
        cost / (np.abs(cost).max() or 1),
        constraints=(rows, least, highest),
        bounds=(lowest * sizes, np.inf),
        options={"presolve": False},  # presolve cannot tell infeasible from unbounded
    )
    if result.status not in _HIGHS_STATUS:
        raise SolverError(result.message)
    status = _HIGHS_STATUS[result.status]
    return Solution(status, np.maximum(result.x / sizes, lowest) if status == "optimal" else None)


def _widest_margin(limits: Limits, weights: Array | float) -> Solution:
    """The margin is one more unknown. Of the loadings that reach it, take the lightest."""
    lightest = -weights * np.ones(limits.gy_per_mg_h.shape[1])
    if not limits.has_margin.any():
        return maximize(limits, lightest)
    widest = maximize(limits.with_columns(-limits.inward * limits.gy), np.append(0 * lightest, 1.0))
    if widest.mg_h is None:
        return widest
    tie_broken = maximize(limits.tightened(widest.mg_h[-1]), lightest)
    return tie_broken if tie_broken.mg_h is not None else Solution("optimal", widest.mg_h[:-1])
