"""Dwells and the source's strength are what the panel shows, and nothing goes unasked."""

from dataclasses import replace

import pytest

from intracavitary.case import VIEWS
from intracavitary.case.loading import with_mg_h
from intracavitary.draft.images import with_film
from intracavitary.draft.model import bead_of
from intracavitary.draft.rules import with_source_rule
from intracavitary.example import ring


@pytest.fixture
def traced(user):
    user.press("case.import", ring.RING_CASE)
    user.panel.go_to("marks")
    user.press("channels.fold")
    return user


def test_dwells_follow_the_films_scale(traced):
    right = wrong = traced.session.draft
    for view in VIEWS:
        wrong = with_film(wrong, view, replace(right.case.films[view], source_to_film_mm=1600))
    traced.session.edit(wrong)
    assert len(traced.session.draft.case.sources) == 9 + 15
    traced.session.edit(traced.session.draft.with_case(films=right.case.films))
    assert traced.session.draft == right


def test_a_layout_that_loses_time_is_asked_about(traced):
    draft = traced.session.draft
    mg_h = [10 * draft.case.afterloader.mg_h_per_second] * 28
    traced.session.edit(replace(draft, case=with_mg_h(draft.case, mg_h)))
    before, traced.host.answer = traced.session.draft, False
    traced.type_in("channels.length", "40")
    assert traced.host.asked == ["That layout loses 20.0 s of dwell time. Go on?"]
    assert (traced.session.draft, traced.find("channels.length").text()) == (before, "")


@pytest.mark.parametrize(
    ("entry", "text", "asked"),
    [
        ("step", "10", ["That layout loses the rules of 2 of the dwells. Go on?"]),
        ("step", "2.5", []),
        ("offset", "1", []),
    ],
)
def test_a_layout_that_loses_a_dwells_rules_is_asked_about(traced, entry, text, asked):
    draft = traced.session.draft
    for dwell in draft.case.sources[1:4]:  # 5, 10 and 15 mm from the first
        draft = with_source_rule(draft, dwell.id, "max", 30)
    traced.session.edit(draft)
    traced.host.answer = False
    traced.type_in(f"channels.{entry}", text)
    assert traced.host.asked == asked
    assert (traced.session.draft == draft) == bool(asked)
    assert sum(source.rules.max == 30 for source in traced.session.draft.case.sources) == 3


@pytest.mark.parametrize(("place", "answer"), [(0, False), (0, True), (1, False)])
def test_only_the_bead_that_dwells_count_from_is_asked_about(traced, place, answer):
    before, traced.host.answer = traced.session.draft, answer
    path = before.case.channels[0].path
    traced.find("marks.list").cellClicked.emit(before.spots.index(bead_of(1, place)), 0)
    traced.press("marks.fold")
    traced.press("marks.remove")
    question = (
        "To count from the next bead loses 2 of the marks and the places of the dwells in Tandem. "
        "Go on?"
    )
    assert traced.host.asked == [question] * (place == 0)
    is_removed = answer or place > 0
    assert len(traced.session.draft.case.channels[0].path) == len(path) - is_removed


@pytest.mark.parametrize(
    "text", ["2026-03-16", "2026-01-01, 16.03.2026", "2026-01-01 2025-03-16", "today"]
)
def test_dates_that_do_not_count_never_stay_on_show(traced, text):
    traced.type_in("marks.dates", "2026-01-01 to 2026-01-02")
    before = traced.session.draft
    traced.type_in("marks.dates", text)
    assert traced.host.told.pop()
    assert traced.session.draft == before
    assert traced.find("marks.dates").text() == "2026-01-01, 2026-01-02"


def test_a_source_that_is_added_beside_traced_channels_is_the_next_to_mark(traced):
    traced.press("marks.fold")
    traced.type_in("marks.name", "Extra")
    traced.choose("marks.kind", "source")
    traced.press("marks.add")
    assert traced.session.draft.title(traced.session.aids.spot) == "Extra tip"
