"""No search holds the panel, and none shows an answer to an earlier question."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import pytest

from intracavitary import optimize
from intracavitary.draft.checklist import with_new_point
from intracavitary.draft.limits import with_limit
from intracavitary.panel.solver_process import SolverProcesses
from intracavitary.planning.solver import AbandonedError, highs, steered
from intracavitary.scene import planner
from intracavitary.scene.logic import SceneLogic


@pytest.fixture
def gate(monkeypatch):
    """A plan on volumes waits for it."""
    gate, search = threading.Event(), planner._searched
    monkeypatch.setattr(planner, "_searched", lambda draft: gate.wait(60) and search(draft))
    return gate


def test_the_panel_shows_no_dose_while_it_searches_and_then_the_latest_cases(user, gate):
    user.press("case.organs")
    user.find("case.optimize").click()
    assert user.find("status").text().startswith("Searching")
    assert not user.find("plan.loading").isVisibleTo(user.panel.widget)
    user.session.edit(with_limit(user.session.draft, "B(R)", "<=", 9))
    assert user.session.outcome.plan is None
    gate.set()
    assert "loading" in user.status
    expected_mg_h = optimize(user.session.draft.case).mg_h
    np.testing.assert_allclose(user.session.outcome.plan.mg_h, expected_mg_h, rtol=1e-3)
    assert user.find("plan.loading").isVisibleTo(user.panel.widget)


def test_optimize_keeps_its_attempt_once_the_search_ends(user, gate):
    user.press("case.organs")
    user.session.edit(with_new_point(user.session.draft, "Skipped", "normal"))
    user.find("case.optimize").click()
    user.session.edit(with_limit(user.session.draft, "B(R)", "<=", 9))
    assert not user.session.attempts.texts
    gate.set()
    user.settle()
    assert not user.session.attempts.needs_search
    (attempt,) = user.session.attempts.plans
    assert len(attempt.point_gy) == len(attempt.case.points)


def test_the_console_waits_for_a_search(user, gate, app):
    user.press("case.organs")
    user.find("case.optimize").click()
    assert SceneLogic(app.scene).doseVolume().GetImageData()
    gate.set()


def test_highs_answers_from_its_own_process(monkeypatch):
    monkeypatch.delattr("intracavitary.panel.solver_process.run_here")
    processes = SolverProcesses()
    with steered(lambda: False, processes.started()):
        assert highs([-1.0], constraints=([[2.0]], 0, 7)).x == pytest.approx([3.5])
        assert highs([-1.0], integrality=[1], bounds=(0, 3.5)).x == pytest.approx([3])
    processes.close()


def script(path, line):
    path.write_text(f"#!/bin/sh\n{line}\n")
    path.chmod(0o755)
    return str(path)


needs_sh = pytest.mark.skipif(sys.platform == "win32", reason="its stand-in is a shell script")


@needs_sh
def test_a_solver_behind_slicers_launcher_ends_in_the_midst_of_its_program(monkeypatch, tmp_path):
    launcher = script(tmp_path / "PythonSlicer", f'"{sys.executable}" "$@"; exit')
    monkeypatch.setattr("sys.executable", launcher)
    monkeypatch.setattr("intracavitary.panel.solver_process.run_here", lambda *_: "cut short")
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))  # a market split takes hours
    halves = weights.sum(axis=1) // 2
    program = {"integrality": 1, "bounds": (0, 1), "constraints": (weights, halves, halves)}
    program["options"] = {"time_limit": 20}
    processes = SolverProcesses()
    with ThreadPoolExecutor() as threads:
        answer = threads.submit(processes.started(), np.zeros(50), program)
        assert not wait([answer], 0.5).done
        processes.close()
        assert answer.result() == "cut short"


@needs_sh
def test_the_application_is_not_taken_for_an_interpreter(monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", script(tmp_path / "SlicerApp-real", "touch started"))
    assert SolverProcesses().run([1.0], {}).x == pytest.approx([0])
    assert not (tmp_path / "started").exists()


@pytest.mark.parametrize("executable", ["", "absent/PythonSlicer"])
def test_highs_runs_here_where_no_process_can_be_started(monkeypatch, executable):
    monkeypatch.setattr("sys.executable", executable)
    with steered(lambda: False, SolverProcesses().run):
        assert highs([-1.0], constraints=([[2.0]], 0, 7)).x == pytest.approx([3.5])


def test_a_search_that_nobody_wants_ends_at_its_next_program():
    with steered(lambda: True), pytest.raises(AbandonedError):
        highs([1.0])
