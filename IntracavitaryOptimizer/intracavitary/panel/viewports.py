"""Connects the views to the panel: clicks come in, and captions and prompts go out."""

from dataclasses import dataclass
from functools import partial

from intracavitary.case import VIEWS
from intracavitary.draft.marking import films_of, is_loaded, with_clicks
from intracavitary.draft.model import Draft, Surface
from intracavitary.panel.host import Viewport
from intracavitary.panel.widgets.toolkit import qt
from intracavitary.panel.workbench import Workbench
from intracavitary.scene import views
from intracavitary.scene.drawing.captions import overlay_text
from intracavitary.scene.drawing.loupe import Loupe
from intracavitary.scene.drawing.overlay import SliceOverlay, ThreeDOverlay
from intracavitary.scene.input.mouse import SliceMouse
from intracavitary.scene.layout import SLICE_NAMES, THREE_D_NAME
from intracavitary.scene.state.films import film_volume
from intracavitary.scene.state.marked_volume import marked_volume
from intracavitary.scene.state.marks import spot_under_mouse
from intracavitary.scene.vtk_data import matrix_from_vtk
from intracavitary.units import Array

_NUDGE_MM = 0.2
_ARROWS = {"Right": (1, 0), "Left": (-1, 0), "Up": (0, 1), "Down": (0, -1)}


@dataclass(frozen=True)
class _Connection:
    viewport: Viewport
    overlay: SliceOverlay
    mouse: SliceMouse
    loupe: Loupe


class Viewports:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._connections: dict[str, _Connection] = {}
        self._in_3d: tuple[Viewport, ThreeDOverlay] | None = None
        self._draft_at_press: Draft | None = None

    def update(self) -> None:
        session, pick = self._bench.session, self._bench.pick
        session.show_clicks(pick.clicks if pick else ())
        draft = self._shown_draft()
        for view in SLICE_NAMES:
            if (connection := self._connection(view)) is None:
                continue
            surface = _surface(view, draft)
            prompt = pick.prompt(surface) if pick and surface else ""
            if connection.overlay.show(overlay_text(session, view, prompt)):
                connection.viewport.request_render()
            if not (pick or session.is_coarse):
                self._moved(view, None)
            connection.mouse.wheel_zooms = bool(draft and draft.mode == "films")
            connection.mouse.is_marking = pick is not None
            cursor = qt.Qt.CrossCursor if pick and surface else qt.Qt.ArrowCursor
            connection.viewport.set_cursor(qt.QCursor(cursor))
        if self._in_3d is None and (viewport := self._bench.host.viewport(THREE_D_NAME)):
            self._in_3d = viewport, ThreeDOverlay(viewport.renderer)
        if self._in_3d and self._in_3d[1].show(overlay_text(session, THREE_D_NAME)):
            self._in_3d[0].request_render()

    def close(self) -> None:
        if self._in_3d:
            self._in_3d[1].close()
        for connection in self._connections.values():
            connection.overlay.close()
            connection.mouse.close()
            connection.loupe.close()
        self._connections.clear()

    def _connection(self, view: str) -> _Connection | None:
        if view not in self._connections and (viewport := self._bench.host.viewport(view)):
            node = views.slice_node(self._bench.host.scene, view)
            mouse = SliceMouse(
                viewport.interactor,
                node,
                self._pressed,
                partial(self._clicked, view),
                partial(self._key_pressed, view),
                partial(self._moved, view),
            )
            overlay = SliceOverlay(viewport.renderer, node)
            self._connections[view] = _Connection(
                viewport, overlay, mouse, Loupe(viewport.renderer, node)
            )
        return self._connections.get(view)

    def _shown_draft(self) -> Draft | None:
        session = self._bench.session
        return None if session.error else session.outcome.draft

    def _pressed(self) -> None:
        # A click on top of a mark may nudge it. Working from this draft takes the nudge back.
        self._draft_at_press = self._shown_draft()

    def _clicked(self, view: str, ras_mm: Array) -> None:
        pick, draft = self._bench.pick, self._draft_at_press
        if pick and draft and (surface := _surface(view, draft)):
            # Slicer has yet to see this release, and may be holding a mark.
            qt.QTimer.singleShot(
                0, self._bench.guard(lambda: pick.on_click(draft, surface, ras_mm))
            )

    def _moved(self, view: str, xy: tuple[int, int] | None) -> None:
        session, connection = self._bench.session, self._connections[view]
        surface, volume = _surface(view, self._shown_draft()), None
        if surface and (self._bench.pick or session.is_coarse):
            nodes = session.nodes
            volume = marked_volume(nodes) if surface == "volume" else film_volume(nodes, surface)
        if connection.loupe.show(volume, xy):
            connection.viewport.request_render()

    def _key_pressed(self, view: str, key: str) -> bool:
        """Delete clears the mark under the mouse. An arrow nudges it, or else the latest one."""
        bench, surface = self._bench, _surface(view, self._shown_draft())
        if surface is None or key not in ("Delete", "BackSpace", *_ARROWS):
            return False
        spot = spot_under_mouse(bench.session.nodes, surface)
        if key in _ARROWS and spot is None and (surface != "volume" or bench.pick):
            spot = bench.latest_spot
        if spot is None or (surface, spot) not in bench.session.outcome.draft.marks:
            return spot is not None
        axes = matrix_from_vtk(views.slice_node(bench.host.scene, view).GetSliceToRAS())[:3, :2]

        def change() -> None:
            draft = bench.draft
            place_mm = bench.session.outcome.shown_ras_mm[surface].get(spot)
            if place_mm is not None:
                moved_mm = place_mm + _NUDGE_MM * axes @ _ARROWS[key] if key in _ARROWS else None
                bench.session.edit(with_clicks(draft, {(surface, spot): moved_mm}))

        qt.QTimer.singleShot(0, bench.guard(change))
        return True


def _surface(view: str, draft: Draft | None) -> Surface | None:
    """What a click in that view would mark."""
    if draft is None or draft.mode == "matrix":
        return None
    if draft.mode == "volume":
        return "volume"
    return next((v for v in VIEWS if v == view and is_loaded(films_of(draft)[v])), None)
