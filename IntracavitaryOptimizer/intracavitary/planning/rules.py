"""What the loading rules mean, as rows over the sources' mg·h."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from intracavitary.case import Case, Concern, Source
from intracavitary.case.rules import Rule, mg_h_per_amount, rules_of
from intracavitary.geometry.implant import Implant
from intracavitary.planning.program import LimitState, state_of
from intracavitary.planning.system import System
from intracavitary.units import Array


@dataclass(frozen=True)
class RuleCheck:
    rule: Rule
    reached: float | None  # in the rule's unit, where it is closest; None if it applies to nothing
    state: LimitState


def rule_system(case: Case, implant: Implant | None) -> System:
    """The case's rules, with no limits and no objective."""
    system, rules = System.empty(len(case.sources)), rules_of(case)
    channels = channels_of(case, implant) if rules else []
    for rule in rules:
        rows = _rows(rule, case, channels)
        if rule.kind == "max_roughness" and len(rows):
            system = system.with_distances(rows, np.zeros(len(rows)))
            rows = (1 - system.weights)[None]
        per_unit = 1.0 if rule.kind == "neighbour_ratio" else mg_h_per_amount(case)
        system = system.with_rule(rule, rows / per_unit)
    return system


def check_rules(case: Case, implant: Implant | None, mg_h: Array) -> list[RuleCheck]:
    if not (rules := rules_of(case)):
        return []
    system = rule_system(case, implant)
    slacks = system.rows.slack_gy(system.unknowns(mg_h))
    return [
        RuleCheck(
            rule,
            reached(rule, case, implant, mg_h),
            state_of(slacks[system.owners == index].min(initial=np.inf)),
        )
        for index, rule in enumerate(rules)
    ]


def reached(rule: Rule, case: Case, implant: Implant | None, mg_h: Array) -> float | None:
    """The tightest value of the rule that this loading meets. None if it applies to nothing."""
    channels = channels_of(case, implant)
    amounts = _rows(rule, case, channels) @ mg_h / mg_h_per_amount(case)
    if not amounts.size:
        return None
    if rule.kind == "neighbour_ratio":
        pairs = (sorted(mg_h[list(pair)].round(9).tolist()) for pair in _neighbours(channels))
        return float(max(more / less if less else np.inf if more else 1 for less, more in pairs))
    if rule.kind == "max_roughness":
        return float(np.abs(amounts).sum())
    return float(amounts.min() if rule.kind == "min" else np.abs(amounts).max())


def rule_concerns(case: Case, implant: Implant | None) -> Iterator[Concern]:
    """A rule that finds nothing to act on must not pass for one that is kept."""
    channels = channels_of(case, implant)
    for rule in rules_of(case):
        needs_roles = rule.is_proportion or rule.kind == "max_roughness"
        if needs_roles and not len(_rows(rule, case, channels)):
            kind = "no_two_ovoids" if rule.kind == "equal_ovoids" else "no_neighbours"
            yield Concern(kind, (str(rule),))


def channels_of(case: Case, implant: Implant | None) -> list[list[int]]:
    """The sources that lie in a row: a channel as listed, or the tandem by height.

    An RT Plan numbers each tube of a tandem as a channel, so for tubes the role comes first.
    """
    rows: dict[object, list[int]] = defaultdict(list)
    for index, source in enumerate(case.sources):
        is_dwell = source.channel is not None and (case.afterloader or not source.ends)
        if source.is_tandem and not is_dwell:
            rows["tandem"].append(index)
        else:
            rows[("alone", index) if source.channel is None else source.channel].append(index)
    if implant:
        rows["tandem"].sort(key=lambda index: implant.centres_ras_mm[index, 2])
    return [row for row in rows.values() if row]


def _neighbours(channels: list[list[int]]) -> list[tuple[int, int]]:
    return [pair for channel in channels for pair in pairwise(channel)]


def _rows(rule: Rule, case: Case, channels: list[list[int]]) -> Array:
    """[row, source]. For the roughness, the steps whose sizes add up to it."""
    sources = case.sources
    if rule.kind in ("neighbour_ratio", "max_roughness"):
        pairs = _neighbours(channels)
        first, second = (_sums([[pair[end]] for pair in pairs], case) for end in (0, 1))
        if rule.kind == "max_roughness":
            return first - second
        return np.vstack([first - rule.value * second, second - rule.value * first])
    if rule.kind == "equal_ovoids":
        return np.diff(_sums([row for row in channels if sources[row[0]].is_ovoid], case), axis=0)
    if rule.kind == "max_total":
        return np.ones((1, len(sources)))
    if rule.channel is not None:
        return _sums([[i for i, s in enumerate(sources) if s.channel == rule.channel]], case)
    if rule.kind == "max_channel":
        own = dict(case.loading_rules.max_by_channel)
        return _sums([r for r in channels if any(sources[i].channel not in own for i in r)], case)
    return _sums([[i] for i, source in enumerate(sources) if _governs(rule, source)], case)


def _governs(rule: Rule, source: Source) -> bool:
    """A source's own bound stands in for the common one, and its lock for all its bounds."""
    if source.rules.locked is not None and rule.kind != "locked":
        return False
    if rule.source is None:
        return getattr(source.rules, rule.kind) is None
    return rule.source == source.name


def _sums(groups: list[list[int]], case: Case) -> Array:
    rows = np.zeros((len(groups), len(case.sources)))
    for row, group in zip(rows, groups, strict=True):
        row[group] = 1
    return rows
