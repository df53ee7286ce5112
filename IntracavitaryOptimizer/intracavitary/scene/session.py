"""The open case. Every change goes through here, and what the scene shows follows from it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from intracavitary.case import VIEWS, Case, View
from intracavitary.case.validation import validate_draft
from intracavitary.draft.checklist import new_draft
from intracavitary.draft.conversion import draft_of
from intracavitary.draft.dwells import with_dwells_as_traced
from intracavitary.draft.marking import with_clicks
from intracavitary.draft.model import Draft, Spot
from intracavitary.draft.outcome import (
    Outcome,
    finished_case,
    is_searched,
    marked_outcome,
    outcome_of,
    plan_of,
)
from intracavitary.errors import InputError
from intracavitary.formats.films.radiograph import Radiograph, read_radiograph
from intracavitary.imaging.sources import FoundSource
from intracavitary.planning.plan import Plan
from intracavitary.presentation.chart import Chart
from intracavitary.presentation.isodose_levels import IsodoseSettings
from intracavitary.scene.drawing import display
from intracavitary.scene.drawing.display import Comparison
from intracavitary.scene.drawing.guides import Aids, Click, draw_guides
from intracavitary.scene.drawing.results import blank_results, draw_results
from intracavitary.scene.input.itk_pixels import decode_with_slicer
from intracavitary.scene.input.watcher import SceneWatcher
from intracavitary.scene.planner import Planner, logged_failure
from intracavitary.scene.state.attached import Attached, attach, attached_to
from intracavitary.scene.state.attempt_log import AttemptLog
from intracavitary.scene.state.films import place_films, put_film
from intracavitary.scene.state.history import History
from intracavitary.scene.state.marked_volume import following_volume
from intracavitary.scene.state.marks import moved_marks, write_marks
from intracavitary.scene.state.nodes import CaseNodes, Node, Scene
from intracavitary.scene.state.segments import (
    following_users_segments,
    with_edited_segments,
    write_segments,
)
from intracavitary.scene.state.store import Store, checked

_sessions: dict[Scene, "Session"] = {}


def session_of(scene: Scene) -> "Session":
    """A scene has one session, however many logics and panels there are."""
    if scene not in _sessions:
        _sessions[scene] = Session(scene)
    return _sessions[scene]


class Session:
    def __init__(self, scene: Scene) -> None:
        self.nodes = CaseNodes(scene)
        self.attempts = AttemptLog(self.nodes)
        self.error = ""  # while there is one, nothing of the case is shown or edited
        self.comparison: Comparison | None = None
        self.aids = Aids()
        self.is_coarse = False  # a mark is being dragged
        self.cases_seen = 0  # grows when one is opened, loaded or closed
        # A panel sets this, to hear of each change and then to call `catch_up` soon.
        self.on_change: Callable[[], None] | None = None
        # With no event loop, what has to wait is caught up with when the case is next read.
        self.call_soon: Callable[[Callable[[], None]], None] = lambda _unused: None
        self._store, self._history = Store(self.nodes, self.attempts), History(self.nodes)
        self.planner = Planner(on_found=lambda: self._scene_changed(False))
        self._outcome = outcome_of(new_draft())
        self._trade_off: Chart | None = None
        self._awaits_attempt = False  # Optimize was pressed, and its search is not over
        self._is_behind = False
        self._watcher = SceneWatcher(self.nodes, self._scene_changed)
        self.refresh()

    @property
    def outcome(self) -> Outcome:
        """What is on show."""
        if self.error:
            raise InputError(self.error)
        return self._outcome

    @property
    def draft(self) -> Draft:
        """As the scene has it now."""
        self.catch_up()
        return self.outcome.draft

    @property
    def can_undo(self) -> bool:
        return self._history.previous is not None

    def catch_up(self) -> None:
        if self._is_behind:
            self.refresh()

    def finish(self) -> None:
        """Catch up, and wait for a plan that is still being searched for."""
        self.catch_up()
        if self._outcome.is_pending and not self.is_coarse:
            self.planner.learn(outcome_of(self._outcome.draft))
            self.refresh()

    def refresh(self) -> None:
        """Take in whatever has happened to the scene."""
        is_mere_drag = self._watcher.is_dragging and not (
            self._watcher.has_other_news or self.error
        )
        with self._writing(follows_nodes=not is_mere_drag):
            try:
                (self._follow_drag if is_mere_drag else self._follow_scene)()
            except InputError as error:
                self._fail(str(error))
            except Exception as error:
                self._fail(logged_failure(error))

    def edit(
        self,
        draft: Draft,
        films: Mapping[View, Radiograph | None] | None = None,
        **attached: Node | None,
    ) -> None:
        """With any new images, `volume` or `segmentation`. A refused edit changes nothing."""
        self.catch_up()
        if self.error:
            raise InputError(self.error)
        draft = replace(draft, case=with_dwells_as_traced(draft.case))  # a film's scale, say
        self._commit(
            checked(draft), films or {}, attached_to(self.nodes)._replace(**attached), True
        )

    def undo(self) -> None:
        draft, moment = self.draft, self._history.previous
        if moment:
            self._history.drop_previous()
            self._commit(
                moment.draft.shown_as(draft), moment.films_other_than(draft), moment.attached, False
            )

    def open(self, case: Case, isodose: IsodoseSettings | None = None) -> None:
        """Everything is read first, so a bad film leaves the open case as it was."""
        films = {
            view: read_radiograph(image.path, decode_with_slicer)
            for view in VIEWS
            if case.films and (image := case.films[view].image)
        }
        draft = checked(replace(draft_of(case, films), isodose=isodose or IsodoseSettings()))
        self.close()
        self._commit(draft, films, Attached(), False)
        self.frame()

    def close(self) -> None:
        with self._writing():
            self.nodes.remove_all()
            self._watcher.has_other_news = True
            self._begin_anew()
        self.refresh()

    def release(self) -> None:
        """Stop following the scene. The case stays there, for the next session."""
        self.catch_up()
        self._watcher.stop()
        if _sessions.get(self.nodes.scene) is self:
            del _sessions[self.nodes.scene]

    def optimize(self) -> Plan:
        """Plan now and at every later change, and keep this attempt."""
        draft = checked(self.draft.with_case(loading="optimal"))
        if not (self._outcome.plan and draft.is_same_case(self._outcome.draft)):
            plan = plan_of(draft)  # refuses, before anything changes
            self.planner.learn(replace(marked_outcome(draft), plan=plan))
        self.edit(draft)
        self.keep_attempt()
        assert self.outcome.plan is not None
        return self.outcome.plan

    def optimize_soon(self) -> None:
        """As `optimize`, but a search is left to the panel's worker."""
        draft = self.draft.with_case(loading="optimal")
        if not is_searched(draft):
            self.optimize()
            return
        finished_case(draft)  # refuses, before anything changes
        self.edit(draft)
        self._awaits_attempt = True
        self.refresh()

    def keep_attempt(self) -> None:
        draft = self.draft
        with self._writing():
            self._keep(draft)

    def compare(self, comparison: Comparison | None) -> None:
        """Lasts until the case changes."""
        self.comparison = comparison
        self.refresh()

    def show_trade_off(self, chart: Chart | None) -> None:
        """Lasts until the case changes."""
        if chart is not self._trade_off:
            self._trade_off = chart
            self.refresh()

    def point_at(self, spot: Spot | None) -> None:
        self._aid(replace(self.aids, spot=spot))

    def show_clicks(self, clicks: Sequence[Click]) -> None:
        self._aid(replace(self.aids, clicks=tuple(clicks)))

    def show_proposed(self, sources: Sequence[FoundSource]) -> None:
        self._aid(replace(self.aids, proposed=tuple(sources)))

    def frame(self, view: View | None = None, closely: bool = False) -> None:
        """One film's whole image, or else the implant in every view."""
        with self._watcher.paused():
            if view:
                display.frame_image(self.nodes, self.outcome, view)
            else:
                display.frame_all(self.nodes, self.outcome, self.aids, closely)

    def _commit(
        self,
        draft: Draft,
        films: Mapping[View, Radiograph | None],
        attached: Attached,
        is_a_step: bool,
    ) -> None:
        outcome = self._outcome_of(draft)
        self._watcher.has_other_news = True
        with self._writing():
            for view, radiograph in films.items():
                put_film(self.nodes, view, radiograph)
            attach(self.nodes, attached)
            self._store.write(draft)
            self._write_inputs(outcome)
            self._history.note(draft, is_a_step)
            self._outcome = outcome
        self.refresh()

    def _follow_scene(self) -> None:
        if self.nodes.find_case():
            self._begin_anew()
        self.nodes.claim()
        stored = self._store.read()
        draft = following_users_segments(self.nodes, following_volume(self.nodes, stored), stored)
        if is_left_alone := draft.is_same_case(stored):
            draft = self._with_drags(with_edited_segments(self.nodes, draft))
        self._show(draft, is_left_alone)

    def _follow_drag(self) -> None:
        """Only marks have moved since the draft was stored, so only what they change is drawn."""
        outcome, self.is_coarse = self._outcome_of(self._with_drags(self._store.read())), True
        write_marks(self.nodes, outcome)
        self._outcome = self._draw(outcome)

    def _with_drags(self, draft: Draft) -> Draft:
        try:
            dragged = with_clicks(draft, moved_marks(self.nodes, draft))
            if dragged is not draft and not self._watcher.is_dragging:
                validate_draft(dragged.case)
        except InputError:  # a mark that was thrown out of all bounds goes back
            return draft
        return dragged

    def _outcome_of(self, draft: Draft) -> Outcome:
        outcome = self.planner.outcome_of(draft, self._watcher.is_dragging)
        if outcome.plan is None or outcome.plan is not self._outcome.plan:
            self.comparison = self._trade_off = None
        return outcome

    def _keep(self, draft: Draft) -> None:
        self.attempts.keep(draft, self._outcome.plan if is_searched(draft) else None)

    def _write_inputs(self, outcome: Outcome) -> None:
        place_films(self.nodes, outcome.draft)
        write_marks(self.nodes, outcome)
        write_segments(self.nodes, outcome.draft)

    def _show(self, draft: Draft, may_be_a_step: bool) -> None:
        outcome, self.is_coarse = self._outcome_of(draft), self._watcher.is_dragging
        if self.nodes.case_node:
            if not self.is_coarse:
                self._store.write(draft)
            self._write_inputs(outcome)
            display.show_backgrounds(self.nodes, outcome)
            outcome = self._draw(outcome)
        else:
            display.clear_films(self.nodes)
        if not self.is_coarse:
            self._history.note(draft, may_be_a_step)
            self._watcher.has_other_news = False
        self._outcome, self.error = outcome, ""
        if self._awaits_attempt and not (outcome.is_pending or self.is_coarse):
            self._awaits_attempt = False
            if outcome.plan and is_searched(draft):
                self._keep(draft)

    def _draw(self, outcome: Outcome) -> Outcome:
        outcome = display.draw(self.nodes, outcome, self.comparison, self._watcher.dragged)
        draw_guides(self.nodes, outcome.draft, self.aids)
        if self.is_coarse or outcome.is_pending:
            blank_results(self.nodes)
        else:
            draw_results(self.nodes, outcome.loaded_plan, self._trade_off)
            dicom = outcome.draft.case.dicom
            self.nodes.arrange(attached_to(self.nodes).volume, dicom.patient_id if dicom else "")
        return outcome

    def _fail(self, error: str) -> None:
        """The user's work is left as it is."""
        self.error, self.comparison = error, None
        display.remove_results(self.nodes)
        draw_results(self.nodes, None, None)

    def _begin_anew(self) -> None:
        self._history.clear()
        self._awaits_attempt = False
        self.aids, self.comparison = Aids(), None
        self.cases_seen += 1

    def _aid(self, aids: Aids) -> None:
        if aids != self.aids:
            self.aids = aids
            if self.nodes.case_node and not self.error:
                with self._watcher.paused():
                    draw_guides(self.nodes, self.outcome.draft, aids)

    def _scene_changed(self, should_wait: bool) -> None:
        self._is_behind = True
        if self.on_change:
            self.on_change()
        elif should_wait:
            self.call_soon(self.catch_up)
        else:
            self.refresh()

    @contextmanager
    def _writing(self, follows_nodes: bool = True) -> Iterator[None]:
        with self._watcher.paused():
            try:
                yield
            finally:
                self._is_behind = False
                if follows_nodes:
                    self._watcher.follow(self.nodes.claim(), self._outcome.draft)
        if self.on_change:
            self.on_change()
