"""The module as the rest of Slicer reaches it. Slicer imports this as it starts."""

import importlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import slicer

from intracavitary.i18n import tr as _

MODULE_NAME, MODULE_TITLE = "IntracavitaryOptimizer", _("Intracavitary Optimizer")


def open_in_panel(opener: Callable[..., object], what: object) -> None:
    """`opener` takes the panel's workbench and `what`. The panel tells of any error."""
    slicer.util.selectModule(MODULE_NAME)
    bench = slicer.util.getModuleWidget(MODULE_NAME).panel.bench
    bench.guard(opener)(bench, what)


@contextmanager
def fresh_package() -> Iterator[None]:
    """Imports read the package's files again. After a failure, the old code goes on whole."""
    names = [name for name in sys.modules if name.partition(".")[0] == "intracavitary"]
    old = {name: sys.modules.pop(name) for name in names}
    importlib.invalidate_caches()
    try:
        yield
    except Exception:
        sys.modules.update(old)
        raise
