"""What an edit would take away of the user's work, in words to ask with."""

from collections import Counter

from intracavitary.case import Case, Source, SourceRules
from intracavitary.case.channels import dwells_of, listed_channels
from intracavitary.draft.afterloader import usual_strength_u
from intracavitary.draft.marking import lost_marks
from intracavitary.draft.model import Draft
from intracavitary.draft.structures import lost_work
from intracavitary.i18n import tr as _
from intracavitary.presentation.table import some_of

_LEAST_SECONDS = 0.05


def losses(before: Draft, after: Draft) -> list[str]:
    old, new, found = before.case, after.case, []
    if count := lost_marks(before, after):
        found.append(_("{count} of the marks").format(count=count))
    if names := lost_work(before, after):
        found.append(_("what was set or painted on {names}").format(names=some_of(names, 5)))
    lost_seconds = max(_seconds(old, too) - _seconds(new, too) for too in (False, True))
    if lost_seconds >= _LEAST_SECONDS:
        found.append(_("{seconds:.1f} s of dwell time").format(seconds=lost_seconds))
    if names := _moved_channels(old, new):
        found.append(_("the places of the dwells in {names}").format(names=some_of(names, 5)))
    if count := _lost_dwell_rules(old, new):
        found.append(_("the rules of {count} of the dwells").format(count=count))
    count = sum(bool(p.beside) for p in old.points) - sum(bool(p.beside) for p in new.points)
    if count > 0:
        found.append(_("{count} of the optimization points").format(count=count))
    if (source := old.afterloader) and old.source_model.isotope != new.source_model.isotope:
        is_users = source.decay or source.strength_u != usual_strength_u(old.source_model)
        if is_users and new.afterloader != source:
            found.append(_("the source's strength and dates"))
    return found


def _moved_channels(old: Case, new: Case) -> list[str]:
    """Dwells count from the first bead, so all move when the second takes its place."""
    firsts = {channel.number: channel.path[0] for channel in new.channels if channel.path}
    return [
        channel.name
        for channel in old.channels
        if len(channel.path) > 1 and dwells_of(old, channel)
        if channel.path[0] != channel.path[1] == firsts.get(channel.number)
    ]


def _lost_dwell_rules(old: Case, new: Case) -> int:
    """How many dwells lose their own rules to another layout."""
    laid_out = {channel.number: dwells_of(new, channel) for channel in listed_channels(new)}
    count = 0
    for channel in listed_channels(old):
        were, are = dwells_of(old, channel), laid_out.get(channel.number, [])
        if [dwell.along_mm for dwell in were] != [dwell.along_mm for dwell in are]:
            had = Counter(dwell.rules for dwell in were if dwell.rules != SourceRules())
            count += sum((had - Counter(dwell.rules for dwell in are)).values())
    return count


def _seconds(case: Case, is_with_off: bool) -> float:
    if not case.afterloader:
        return 0.0
    off: list[Source] = [d for channel in case.channels if is_with_off for d in channel.off]
    per_second = case.afterloader.mg_h_per_second
    return sum(d.seconds or (d.mg_h or 0.0) / per_second for d in (*case.sources, *off))
