"""Edits to an afterloader's channels, which are known by their numbers."""

from dataclasses import replace
from itertools import count

import numpy as np

from intracavitary.case import (
    UNMARKED,
    Case,
    Channel,
    Source,
    SourceRole,
    Steps,
    name_key,
)
from intracavitary.case.channels import (
    as_dwells,
    dwells_of,
    listed_channels,
    members_of,
    with_channel,
    without_imported_loading,
)
from intracavitary.case.validation import validate_draft
from intracavitary.case.validation.items import validate_steps
from intracavitary.draft.dwells import (
    loaded_like,
    with_dwells_as_traced,
    with_layout,
    with_points_following,
)
from intracavitary.draft.marking import as_marks
from intracavitary.draft.model import Draft, Spot, bead_place, beads_of
from intracavitary.draft.outcome import marked_outcome
from intracavitary.draft.rules import without_stray_rules
from intracavitary.errors import InputError, located
from intracavitary.geometry.channel_path import curve_through
from intracavitary.i18n import tr as _

USUAL_STEPS = Steps(step_mm=5.0)

_NAMES: dict[SourceRole, tuple[str, ...]] = {
    "tandem": ("Tandem",),
    "ring": ("Ring",),
    "ovoid": ("Ovoid R", "Ovoid L"),
}


def channel_numbered(draft: Draft, number: int) -> Channel:
    for channel in listed_channels(draft.case):
        if channel.number == number:
            return channel
    raise InputError(
        _("There is no channel {number} any more. Choose another.").format(number=number)
    )


def with_new_channel(draft: Draft, role: SourceRole, name: str = "") -> Draft:
    """It comes last, with two beads to mark. Its dwells come as it is traced."""
    if not draft.case.afterloader or draft.mode == "matrix":
        raise InputError(_("Only an afterloader has channels. Choose a stepping source first."))
    channels = listed_channels(draft.case)
    taken = {name_key(channel.name) for channel in channels}
    numbered = (f"{role.replace('other', 'channel').capitalize()} {n}" for n in count(1))
    names = (name for names in (_NAMES.get(role, ()), numbered) for name in names)
    name = name.strip() or next(name for name in names if name_key(name) not in taken)
    number = max((channel.number for channel in channels), default=0) + 1
    channel = Channel(number, name, role, (UNMARKED, UNMARKED), USUAL_STEPS)
    return with_valid_case(draft, with_channel(draft.case, channel))


def without_channel(draft: Draft, number: int) -> Draft:
    """Its dwells go too, with their points and its rule."""
    channel = channel_numbered(draft, number)
    names = dict.fromkeys(dwell.name for dwell in dwells_of(draft.case, channel))
    case = with_points_following(with_channel(draft.case, channel, []), names)
    if any(dwell.planned_mg_h for dwell in dwells_of(draft.case, channel)):
        case = without_imported_loading(case)
    channels = tuple(other for other in case.channels if other.number != number)
    return without_stray_rules(replace(draft, case=replace(case, channels=channels)))


def with_channel_stated(
    draft: Draft, number: int, name: str | None = None, role: SourceRole | None = None
) -> Draft:
    """Another name or role, which its dwells take too."""
    old = channel_numbered(draft, number)
    channel = replace(old, name=old.name if name is None else name.strip())
    channel = replace(channel, role=role, guessed=()) if role else channel
    dwells = dwells_of(draft.case, old)
    new = dict(zip((dwell.name for dwell in dwells), as_dwells(channel, dwells), strict=True))
    on = [new[draft.case.sources[index].name] for index in members_of(draft.case, old)]
    case = with_channel(draft.case, replace(channel, off=tuple(new[d.name] for d in old.off)), on)
    return with_valid_case(
        draft, with_points_following(case, {key: d.name for key, d in new.items()})
    )


def with_bead(draft: Draft, number: int) -> tuple[Draft, Spot]:
    """The next bead to mark: the first that waits, or else a new one at the far end."""
    channel = channel_numbered(draft, number)
    if not channel.path:
        raise InputError(
            _("{channel} lies as its plan states. Set its step to give it marks.").format(
                channel=channel.name
            )
        )
    if waiting := next(filter(draft.missing, beads_of(channel)), None):
        return draft, waiting
    channel = replace(channel, path=(*channel.path, UNMARKED))
    return with_valid_case(draft, with_channel(draft.case, channel)), beads_of(channel)[-1]


def without_bead(draft: Draft, bead: Spot) -> Draft:
    """Those after it move up. Of a channel's last two, it only takes the marks away."""
    number, place = bead_place(bead)
    channel = channel_numbered(draft, number)
    path = (*channel.path[:place], *channel.path[place + 1 :], UNMARKED)
    channel = replace(channel, path=path[: max(len(path) - 1, 2)])
    return replace(draft, case=with_dwells_as_traced(with_channel(draft.case, channel)))


def offset_of(case: Case, channel: Channel) -> float:
    """How far along its first dwell lies, also where a plan or a file has laid them out."""
    if channel.steps:
        return channel.steps.offset_mm
    return min((dwell.along_mm or 0.0 for dwell in dwells_of(case, channel)), default=0.0)


def with_steps(draft: Draft, number: int, steps: Steps) -> Draft:
    """An imported channel first gets a path, with a mark at each dwell. Its distances stay."""
    channel, case = channel_numbered(draft, number), draft.case
    with located(channel.name):
        validate_steps(steps)
    if not channel.path:
        case, channel = _with_path_through_dwells(draft, channel)
    return with_valid_case(draft, with_layout(case, channel, steps))


def with_dwell_switched(draft: Draft, dwell_id: str, is_on: bool) -> Draft:
    """One that is off is no source, but keeps its time, its rules and its points for later."""
    for channel in listed_channels(draft.case):
        dwells = dwells_of(draft.case, channel)
        if any(dwell.id == dwell_id for dwell in dwells):
            break
    else:
        raise InputError(_("That dwell position is no longer there. Choose another."))
    if any(point.cgy_per_mg_h for point in draft.case.points):
        raise InputError(
            _("A ready row of doses has a value for each dwell. Lock this one at 0 s.")
        )
    dwells = _with_distances(dwells)
    off_ids = {dwell.id for dwell in channel.off} - {dwell_id} | (set() if is_on else {dwell_id})
    on = [loaded_like(dwell, draft.case) for dwell in dwells if dwell.id not in off_ids]
    off = tuple(dwell for dwell in dwells if dwell.id in off_ids)
    others_mm = {dwell.along_mm for dwell in off if dwell.id != dwell_id}
    unreached_mm = tuple(mm for mm in channel.unreached_mm if mm in others_mm)
    case = with_channel(draft.case, replace(channel, off=off, unreached_mm=unreached_mm), on)
    if is_on and all(dwell.id != dwell_id for dwell in with_dwells_as_traced(case).sources):
        raise InputError(
            _(
                "The trace of {channel} ends before that dwell. Trace on, or give it a length."
            ).format(channel=channel.name)
        )
    return with_valid_case(draft, case)


def with_valid_case(draft: Draft, case: Case) -> Draft:
    validate_draft(case)
    return replace(draft, case=case)


def _with_distances(dwells: list[Source]) -> list[Source]:
    """They keep the dwells in order. An old case file gives none, and lists them as they lie."""
    if len({dwell.along_mm for dwell in dwells} - {None}) == len(dwells):
        return dwells
    if not all(isinstance(end, tuple) for dwell in dwells for end in dwell.ends or ()):
        raise InputError(
            _("These dwells were marked one by one. Lock this one at 0 s, or remove it.")
        )
    centres_mm = np.mean([dwell.ends for dwell in dwells], axis=1)  # type: ignore[arg-type]
    along_mm = np.cumsum([0, *np.linalg.norm(np.diff(centres_mm, axis=0), axis=1)]).round(6)
    return [replace(d, along_mm=mm) for d, mm in zip(dwells, along_mm.tolist(), strict=True)]


def _with_path_through_dwells(draft: Draft, channel: Channel) -> tuple[Case, Channel]:
    """It is refused where the curve would lay a source otherwise than the plan does."""
    dwells = dwells_of(draft.case, channel)
    all_on = with_channel(draft.case, replace(channel, off=()), dwells)
    outcome = marked_outcome(replace(draft, case=all_on))
    members = members_of(outcome.marked, channel) if outcome.marked else []
    refusal = InputError(
        _(
            "{channel} has too few dwell positions to show its curve. Trace it as a new channel."
        ).format(channel=channel.name)
    )
    if not outcome.implant or not 1 < len(members) == len(dwells):
        raise refusal
    centres_mm, stated = (
        outcome.implant.centres_ras_mm[members],
        outcome.implant.directions[members],
    )
    if np.sum(np.diff(centres_mm, axis=0) * stated[1:]) > 0:
        dwells, centres_mm, stated = dwells[::-1], centres_mm[::-1], stated[::-1]
    with np.errstate(all="ignore"):
        curve = curve_through(centres_mm)
        cosines = np.sum(curve.at(curve.marks_along_mm)[1] * stated, axis=1)
    if not cosines.min() > np.cos(np.radians(10)):
        raise refusal
    first_mm = min(dwell.along_mm or 0.0 for dwell in dwells)
    along_mm = (first_mm + curve.marks_along_mm).tolist()
    dwells = [replace(d, ends=None, along_mm=mm) for d, mm in zip(dwells, along_mm, strict=True)]
    off_ids = {dwell.id for dwell in channel.off}
    path = tuple(as_marks(draft, (r, a, s)) for r, a, s in centres_mm.tolist())
    off = tuple(dwell for dwell in dwells if dwell.id in off_ids)
    channel = replace(channel, path=path, off=off, first_mark_mm=first_mm)
    return with_channel(draft.case, channel, [d for d in dwells if d.id not in off_ids]), channel
