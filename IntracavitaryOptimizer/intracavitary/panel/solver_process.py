"""HiGHS in a process of its own. Before SciPy 1.15 it holds Python's lock, and so the panel."""

import logging
import os
import pickle
import signal
import subprocess
import sys
from contextlib import suppress
from typing import Any

from intracavitary.planning.solver import Runner, run_here

# HiGHS may print, so the answers go out by a copy of the standard output.
_SERVE = """
import os, pickle, sys
answers = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
pickle.dump(os.getpid(), answers)
answers.flush()
sys.path[:] = pickle.load(sys.stdin.buffer)
from scipy import optimize
while sys.stdin.buffer.peek(1):
    cost, arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(optimize.milp(cost, **arguments), answers)
    answers.flush()
"""


def highs_holds_lock() -> bool:
    import scipy

    return tuple(map(int, scipy.__version__.split(".")[:2])) < (1, 15)


def _has_interpreter() -> bool:
    """Slicer sets it to PythonSlicer once it has started, or to "" where it finds none.

    Until then it may be the application, which takes "-c" too.
    """
    return "python" in os.path.basename(sys.executable or "").lower()


class _Process:
    def __init__(self) -> None:
        self._solver_id: int | None = None
        self._started = subprocess.Popen(
            [sys.executable, "-c", _SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=os.path.dirname(sys.executable),  # where no file of the user's can be imported
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def run(self, cost: Any, arguments: dict[str, Any]) -> Any:
        questions, answers = self._started.stdin, self._started.stdout
        assert questions is not None
        assert answers is not None
        if self._solver_id is None:
            self._solver_id = pickle.load(answers)
            questions.write(pickle.dumps(sys.path))
        questions.write(pickle.dumps((cost, arguments)))
        questions.flush()
        return pickle.load(answers)

    def end(self) -> None:
        """PythonSlicer only launches the solver, which would outlive it and hold the pipes."""
        with suppress(OSError), self._started as started:
            try:
                if self._solver_id and started.poll() is None:
                    os.kill(self._solver_id, signal.SIGTERM)
            finally:
                started.kill()


class SolverProcesses:
    """One for each search that runs at the same time. They are kept, as a start takes a second."""

    def __init__(self) -> None:
        self._all: list[_Process] = []
        self._idle: list[_Process] = []
        self._is_usable = True

    def started(self) -> Runner:
        """Waits until one is ready, so that its start takes nothing from a search's time limit."""
        self.run([1.0], {})
        return self.run

    def run(self, cost: Any, arguments: dict[str, Any]) -> Any:
        if self._is_usable and _has_interpreter():
            try:
                process = self._idle_process()
                answer = process.run(cost, arguments)
            except (OSError, ValueError, EOFError, pickle.PickleError) as error:
                if self._is_usable:
                    logging.getLogger(__name__).warning("No process for the solver: %r", error)
                self.close()
            else:
                self._idle.append(process)
                return answer
        return run_here(cost, arguments)

    def close(self) -> None:
        self._is_usable = False
        while self._all:
            self._all.pop().end()

    def _idle_process(self) -> _Process:
        try:
            return self._idle.pop()
        except IndexError:
            self._all.append(process := _Process())
            return process
