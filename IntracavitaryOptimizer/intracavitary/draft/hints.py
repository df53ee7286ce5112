"""Tells the user where to click."""

from intracavitary.draft import paper
from intracavitary.draft.model import OS, OVOID_TOP, Draft, Spot, bead_place
from intracavitary.i18n import tr as _


def hint(spot: Spot, draft: Draft) -> str:
    where = _where(spot, draft)
    if draft.mode != "films":
        return where
    if spot.kind == "bead" and bead_place(spot)[1] > 0:
        return f"{where} " + _("Take the same bead on both films.")
    if spot.kind in ("tip", "base") and draft.items[spot].role == "ovoid":
        return f"{where} " + _("Take the same end on both films.")
    return where


def _where(spot: Spot, draft: Draft) -> str:
    if spot == OS:
        return _("The external os: where the tandem passes through its flange.")
    if spot == OVOID_TOP:
        return _("On the tandem, level with the upper surface of the ovoids.")
    item = draft.items[spot]
    if spot.kind == "point":
        return paper.POINTS[spot.id].where if spot.id in paper.POINTS else ""
    if spot.kind == "bead":
        if bead_place(spot)[1] == 0:
            return _("The marker bead at this channel's tip. Dwell positions are measured from it.")
        return _("The next bead away from the tip.")
    if item.role == "tandem":
        if spot.kind == "tip":
            return _("The upper end of this source. Tandem sources count from the top.")
        return _("The lower end of this source. Tandem sources count from the top.")
    if item.role == "ovoid":
        if spot.kind == "tip":
            return _("The front end of this ovoid's source.")
        return _("The back end of this ovoid's source.")
    return _("The end that leads.") if spot.kind == "tip" else _("The end that trails.")
