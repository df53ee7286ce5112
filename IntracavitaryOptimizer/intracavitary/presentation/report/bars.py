"""Dwell times as bars, a row for each channel, as SVG in mm on the paper."""

from collections.abc import Iterator

from intracavitary.i18n import tr as _
from intracavitary.planning.plan import Plan
from intracavitary.presentation.report.markup import Markup, tag
from intracavitary.presentation.tables.channels import ChannelBars, loaded_bars

_WIDTH, _TALLEST, _ABOVE, _BELOW = 180.0, 14.0, 4.0, 5.0
_WIDEST_SLOT = 10.0
_SLOT_FOR_A_NUMBER = 7.0


def bars_html(plan: Plan) -> list[Markup]:
    """None for a plan with no dwell times. All channels share one scale."""
    channels = [of for of in loaded_bars(plan) if of.bars]
    longest = max((bar.seconds or 0 for of in channels for bar in of.bars), default=0)
    if not longest:
        return []
    slot = min(_WIDEST_SLOT, _WIDTH / max(len(of.bars) for of in channels))
    size = f"0 0 {_WIDTH:g} {_ABOVE + _TALLEST + _BELOW:g}"
    figures = (
        tag(
            "figure",
            tag("figcaption", tag("bdi", of.channel.name)),
            tag("svg", *_bars(of, slot, longest), viewBox=size, class_="bars"),
        )
        for of in channels
    )
    note = _("Seconds in one pulse, tip first. Under each bar, its place along the channel in mm.")
    return [tag("section", tag("h2", _("Dwell times")), *figures, tag("p", note, class_="note"))]


def _bars(of: ChannelBars, slot: float, longest: float) -> Iterator[Markup]:
    base, every = _ABOVE + _TALLEST, -(-_SLOT_FOR_A_NUMBER // slot)
    yield tag("path", d=f"M0,{base:g}h{slot * len(of.bars):.2f}", class_="grid")
    for place, bar in enumerate(of.bars):
        middle, height = slot * (place + 0.5), _TALLEST * (bar.seconds or 0) / longest
        outline = f"M{middle - 0.35 * slot:.2f},{base:g}v{-height:.2f}h{0.7 * slot:.2f}V{base:g}z"
        yield tag("path", d=outline, class_="bar")
        if place % every == 0:
            top = _("off") if bar.seconds is None else f"{bar.seconds:.1f}"
            yield tag("text", top, x=middle, y=base - height - 2, text_anchor="middle")
            under = "" if bar.along_mm is None else f"{round(bar.along_mm, 1):g}"
            yield tag("text", under, x=middle, y=base + 2.5, text_anchor="middle")
