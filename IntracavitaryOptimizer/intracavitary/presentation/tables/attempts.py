"""Attempts side by side, as in the paper's table."""

from collections.abc import Sequence
from dataclasses import replace

from intracavitary.case import Constraint, Point, Source
from intracavitary.case.figures import Figure
from intracavitary.case.model import SIGNS
from intracavitary.case.rules import rules_of
from intracavitary.i18n import tr as _
from intracavitary.planning.plan import Plan
from intracavitary.presentation.table import Table
from intracavitary.presentation.tables.comparison import is_imported_loading
from intracavitary.presentation.tables.plan import bound_text
from intracavitary.units import Array

_RESULTS = {
    "optimal": _("optimal"),
    "unbounded": _("unbounded"),
    "infeasible": _("no solution"),
    "evaluated": _("given"),
    "not_found": _("none found"),
}


def attempts_table(plans: Sequence[Plan]) -> Table:
    """A column for each attempt. A point's cell holds its dose, then its limits."""
    sources = {source.id: source.name for plan in plans for source in plan.case.sources}
    points = {point.id: point.name for plan in plans for point in plan.case.points}
    labels = [
        _("Result"),
        _("Objective"),
        *(_("{name}, mg·h").format(name=name) for name in sources.values()),
        _("Total, mg·h"),
    ]
    figures = dict.fromkeys(f for plan in plans if plan.doses for f in plan.doses.main_figures)
    columns = [
        [*labels, *(_("{name}, Gy").format(name=name) for name in (*figures, *points.values()))]
    ]
    for plan, before in zip(plans, [*plans[:1], *plans], strict=False):
        mg_h = _by_id(plan.case.sources, plan.mg_h, "{:.0f}")
        gy = _by_id(plan.case.points, plan.point_gy, "{:.1f}")
        columns.append(
            [
                _result_text(plan),
                "" if plan.status == "evaluated" else plan.objective,
                *(mg_h.get(key, "") for key in sources),
                "" if plan.total_mg_h is None else f"{plan.total_mg_h:.0f}",
                *(_figure_text(figure, plan, before) for figure in figures),
                *(
                    f"{gy.get(key, '')} {_point_limits(key, plan, before)}".strip()
                    for key in points
                ),
            ]
        )
    if any(rules_of(plan.case) for plan in plans):
        texts = [_("Loading rules"), *map(_rules_text, plans, [*plans[:1], *plans])]
        columns = [[*column, text] for column, text in zip(columns, texts, strict=True)]
    header = (_("Attempt"), *(str(number) for number in range(1, len(plans) + 1)))
    note = _("* Changed from the attempt before.")
    return Table(_("Attempts"), header, tuple(zip(*columns, strict=True)), (note,))


def _result_text(plan: Plan) -> str:
    is_imported = plan.status == "evaluated" and is_imported_loading(plan)
    return _("imported") if is_imported else _RESULTS[plan.status]


def _by_id(items: Sequence[Source | Point], values: Array | None, form: str) -> dict[str, str]:
    if values is None:
        return {}
    return {item.id: form.format(value) for item, value in zip(items, values, strict=True)}


def _rules_text(plan: Plan, before: Plan) -> str:
    now, then = rules_of(plan.case), rules_of(before.case)
    texts = [str(rule) + ("" if rule in then else "*") for rule in now]
    subjects = {replace(rule, value=0) for rule in now}
    texts += [
        _("{old} removed*").format(old=old) for old in then if replace(old, value=0) not in subjects
    ]
    return ", ".join(texts)


def _figure_text(figure: Figure, plan: Plan, before: Plan) -> str:
    doses = plan.doses
    gy = f"{doses.gy(figure):.1f}" if doses and figure in doses.main_figures else ""
    now, then = ([c for c in of.case.constraints if c.figure == figure] for of in (plan, before))
    return f"{gy} {_limits_text(now, then)}".strip()


def _point_limits(point_id: str, plan: Plan, before: Plan) -> str:
    def limits_of(of: Plan) -> list[Constraint]:
        names = [point.name for point in of.case.points if point.id == point_id]
        return [replace(limit, point="") for limit in of.case.constraints if limit.point in names]

    return _limits_text(limits_of(plan), limits_of(before))


def _limits_text(now: list[Constraint], then: list[Constraint]) -> str:
    texts = [bound_text(limit) + ("" if limit in then else "*") for limit in now]
    kinds = {limit.relation for limit in now}
    texts += [
        _("{old} removed*").format(old=SIGNS[old.relation])
        for old in then
        if old.relation not in kinds
    ]
    return ", ".join(texts)
