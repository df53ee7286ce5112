"""Lets whoever waits for a search give it up, or have HiGHS run somewhere else."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Runner = Callable[[Any, dict[str, Any]], Any]


class AbandonedError(Exception):
    """Nobody wants the search's answer any longer."""


def run_here(cost: Any, arguments: dict[str, Any]) -> Any:
    from scipy.optimize import milp

    return milp(cost, **arguments)


_STEERING: ContextVar[tuple[Callable[[], bool], Runner]] = ContextVar(
    "steering", default=(lambda: False, run_here)
)


@contextmanager
def steered(should_stop: Callable[[], bool], runner: Runner = run_here) -> Iterator[None]:
    """For the searches of this thread."""
    token = _STEERING.set((should_stop, runner))
    try:
        yield
    finally:
        _STEERING.reset(token)


def stop_if_abandoned() -> None:
    should_stop, _ = _STEERING.get()
    if should_stop():
        raise AbandonedError


def highs(cost: Any, **arguments: Any) -> Any:
    """As `scipy.optimize.milp`."""
    stop_if_abandoned()
    _, runner = _STEERING.get()
    return runner(cost, arguments)
