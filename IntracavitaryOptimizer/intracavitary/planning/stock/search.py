"""The search through the stock, on `scipy.optimize.milp`.

A dose is strength times time, and both are unknown. With the pace, 1 / time, in place of the
time, each violation and the objective is a linear form over the pace. A bound on such a ratio
is linear, so the search asks for a loading that beats the best so far, until there is none.

The unknowns: for each position and each source on the shelf, whether the one holds the other;
then the system's distances, over the time; then the pace.
"""

import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from intracavitary.planning.program import Limits, SolverError
from intracavitary.planning.solver import highs
from intracavitary.planning.stock.guesses import guesses
from intracavitary.planning.stock.problem import StockProblem, Trial
from intracavitary.units import Array, Indices

TIE = 1e-6  # violations, and objectives, that differ by less are equal

_MAX_PACE = 1e6
_ROW_SCALE = 100.0  # puts a tie well above the solver's absolute tolerances
_FOUND, _OUT_OF_TIME, _INFEASIBLE = 0, 1, 2


class Search:
    """Hands out loadings from the best on. Once `stopped`, what it gave last is not proven."""

    def __init__(
        self, problem: StockProblem, time_limit_s: float, should_stop: Callable[[], bool] | None
    ) -> None:
        self.stopped = False
        self.violation_is_least = False
        self._problem = problem
        self._deadline = time.monotonic() + time_limit_s
        self._should_stop = should_stop
        self._positions = len(problem.plan.case.sources)
        self._kinds = len(problem.shelf.items)
        self._distances = len(problem.system.spans)
        # The pace is 1 for a loading of average sources.
        self._usual_hours = problem.ideal_mg_h.mean() / problem.shelf.mg[1:].mean()
        self._rules = self._rule_constraints()
        self._excluded = list({guess.tobytes(): guess for guess in guesses(problem)}.values())
        self._spare = [trial for trial in map(problem.trial, self._excluded) if trial]

    def next_best(self) -> Trial | None:
        violations = self._violation_rows(self._problem.sides)
        # Until a tie shows up, ask for ties too: then finding nothing also proves there are none.
        ties_occur = False
        while (least := min((trial.violation for trial in self._spare), default=np.inf)) > 0:
            found = self._find(_at_most(violations, least + (-TIE if ties_occur else TIE / 2)))
            if found is None:
                break
            ties_occur |= found.violation > least - TIE
        if not self._spare:
            return None
        self.violation_is_least = least == 0 or not self.stopped
        if ties_occur or least == 0:
            self._improve_objective(least, _at_most(violations, least + TIE / 2))
        best = self._best_within(least)
        self._spare.remove(best)
        return best

    def _best_within(self, violation: float) -> Trial:
        tied = (trial for trial in self._spare if trial.violation <= violation + TIE)
        return max(tied, key=lambda trial: trial.objective)

    def _improve_objective(self, violation: float, no_worse: Array) -> None:
        problem, rows, gain = self._problem, self._problem.system.rows, self._problem.system.gain
        if gain is None:
            losses, unit = self._violation_rows(rows.only(rows.has_margin)), 1.0
        else:
            sizes = np.append(problem.ideal_mg_h, [problem.ideal_mg_h.mean()] * self._distances)
            unit = float(np.abs(gain) @ sizes) or 1.0
            losses = np.append(-gain * self._usual_hours / unit, 0.0)[None]
        while len(losses):
            better = _at_most(losses, -self._best_within(violation).objective / unit - TIE)
            if not self._find(np.vstack([better, no_worse])):
                break

    def _violation_rows(self, sides: Limits) -> Array:
        """Over (each position's mg, distances, pace): each relative violation × the pace."""
        rows = np.column_stack([sides.gy_per_mg_h * self._usual_hours, -sides.gy])
        return np.asarray(rows * (-sides.signs / sides.scale_gy)[:, None])

    def _find(self, not_positive: Array) -> Trial | None:
        """A new loading that keeps these rows at or under zero. None if none does, or no time."""
        while (choices := self._solve(not_positive)) is not None:
            self._excluded.append(choices)
            if trial := self._problem.trial(choices):
                self._spare.append(trial)
                return trial
        return None

    def _solve(self, not_positive: Array) -> Indices | None:
        from scipy.optimize import Bounds, LinearConstraint

        problem, binaries = self._problem, self._positions * self._kinds
        slowest = self._usual_hours / problem.max_hours
        fastest = self._usual_hours / problem.min_hours if problem.min_hours else _MAX_PACE
        highest = [1] * binaries + [np.inf] * self._distances + [fastest]
        asked = LinearConstraint(self._spread(not_positive), ub=0)
        for presolve in (True, False):  # scipy 1.17 can fail to undo its presolve near a tie
            seconds = self._deadline - time.monotonic()
            if self.stopped or seconds <= 0 or (self._should_stop and self._should_stop()):
                self.stopped = True
                return None
            # No objective: given one, scipy 1.13 at times finds no solution where there is one.
            result = highs(
                np.zeros(len(highest)),
                integrality=np.arange(len(highest)) < binaries,
                bounds=Bounds([0] * (binaries + self._distances) + [slowest], highest),
                constraints=[*self._rules, *self._exclusions(), asked],
                options={"time_limit": seconds, "presolve": presolve},
            )
            if result.status in (_FOUND, _OUT_OF_TIME, _INFEASIBLE):
                break
        else:
            raise SolverError(result.message)
        self.stopped = result.status == _OUT_OF_TIME
        if result.x is None:
            return None
        holds = result.x[:binaries].reshape(self._positions, self._kinds) > 0.5
        return np.where(holds.any(axis=1), holds.argmax(axis=1) + 1, 0)

    def _spread(self, rows: Array) -> Array:
        """Rows over (each position's mg, distances, pace) as rows over the unknowns."""
        by_source = np.kron(rows[:, : self._positions], self._problem.shelf.mg[1:])
        return _ROW_SCALE * np.column_stack([by_source, rows[:, self._positions :]])

    def _choosing(self, by_position: Array, by_kind: Array, low: Any, high: Any) -> Any:
        """Bounds on sums of the choices, each weighted by its position and its source."""
        from scipy import sparse
        from scipy.optimize import LinearConstraint

        rows = sparse.kron(np.atleast_2d(by_position), np.atleast_2d(by_kind), format="csr")
        rows.resize(rows.shape[0], rows.shape[1] + self._distances + 1)
        return LinearConstraint(rows, low, high)

    def _rule_constraints(self) -> list[Any]:
        from scipy.optimize import LinearConstraint

        problem, rules = self._problem, self._problem.plan.case.stock_rules
        each, any_kind = np.eye(self._positions), np.ones(self._kinds)
        limits = problem.system.rows
        wanted = limits.signs >= 0 if problem.prescription is None else [problem.prescription]
        reaches = limits.gy_per_mg_h[wanted, : self._positions].any(axis=0) | (
            not limits.asks_for_dose
        )
        constraints = [
            self._choosing(each, any_kind, 0, 1),
            self._choosing(each.sum(axis=0), np.eye(self._kinds), 0, problem.shelf.counts),
            self._choosing(reaches.astype(float), any_kind, 1, np.inf),
        ]
        if problem.prescription is not None:
            exact = self._violation_rows(limits.only([problem.prescription]).as_inequalities()[0])
            constraints.append(LinearConstraint(self._spread(exact[:1]), 0, 0))
        for kept in (problem.ratios, limits.only(problem.system.owners < 0)):
            if len(kept.gy):
                rows = np.column_stack([kept.gy_per_mg_h, -kept.gy / self._usual_hours])
                constraints.append(LinearConstraint(self._spread(rows), ub=0))
        if problem.equal_ovoids and len(problem.ovoids) > 1:
            nominal_mg = np.array([item.mg for item in problem.shelf.items])
            same_mg = (np.unique(nominal_mg)[:, None] == nominal_mg).astype(float)
            constraints.append(self._choosing(np.diff(each[problem.ovoids], axis=0), same_mg, 0, 0))
        if rules.no_spacer_between and len(tandem := problem.tandem) > 2:
            # Where a source is followed by a spacer, no source lies farther on.
            gaps = [
                each[source] - each[spacer] + each[farther]
                for index, (source, spacer) in enumerate(pairwise(tandem))
                for farther in tandem[index + 2 :]
            ]
            constraints.append(self._choosing(np.array(gaps), any_kind, -np.inf, 1))
        return constraints

    def _exclusions(self) -> list[Any]:
        """Each loading that has been seen differs from the next in one position or more."""
        from scipy.optimize import LinearConstraint

        if not self._excluded:
            return []
        seen = np.array(self._excluded)
        agrees = np.where(seen[..., None] == 0, -1, seen[..., None] == np.arange(self._kinds) + 1)
        rows = np.pad(agrees.reshape(len(seen), -1), ((0, 0), (0, self._distances + 1)))
        return [LinearConstraint(rows, ub=np.count_nonzero(seen, axis=1) - 1)]


def _at_most(rows: Array, share: float) -> Array:
    """Rows that are not positive just where the ratios are at most `share`."""
    if share == np.inf:
        return rows[:0]
    return np.column_stack([rows[:, :-1], rows[:, -1] - share])
