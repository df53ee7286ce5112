"""Dose optimization for cervix brachytherapy. For research, not for treating patients.

The names in `__all__` are the public API. Every submodule is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.1.0"

RESEARCH_ONLY = "For research only. Not for treating patients."

if TYPE_CHECKING:
    from intracavitary.dosimetry.grid import dose_grid
    from intracavitary.errors import InputError
    from intracavitary.formats.cases.reader import load_case
    from intracavitary.formats.cases.writer import save_case
    from intracavitary.planning.conflicts import apply_repairs, explain
    from intracavitary.planning.costs import limit_costs
    from intracavitary.planning.plan import evaluate, optimize
    from intracavitary.planning.robust import robust_plan
    from intracavitary.planning.stock.choice import load_from_stock
    from intracavitary.planning.stock.paper_rule import paper_rule
    from intracavitary.planning.trade_offs import trade_off
    from intracavitary.planning.uncertainty import Sampling, dose_uncertainty

__all__ = [
    "InputError",
    "Sampling",
    "apply_repairs",
    "dose_grid",
    "dose_uncertainty",
    "evaluate",
    "explain",
    "limit_costs",
    "load_case",
    "load_from_stock",
    "optimize",
    "paper_rule",
    "robust_plan",
    "save_case",
    "trade_off",
]

# Slicer imports this package at every start, so numpy and scipy wait for first use.
_HOMES = {
    "InputError": "errors",
    "Sampling": "planning.uncertainty",
    "apply_repairs": "planning.conflicts",
    "dose_grid": "dosimetry.grid",
    "dose_uncertainty": "planning.uncertainty",
    "evaluate": "planning.plan",
    "explain": "planning.conflicts",
    "limit_costs": "planning.costs",
    "load_case": "formats.cases.reader",
    "load_from_stock": "planning.stock.choice",
    "optimize": "planning.plan",
    "paper_rule": "planning.stock.paper_rule",
    "robust_plan": "planning.robust",
    "save_case": "formats.cases.writer",
    "trade_off": "planning.trade_offs",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
