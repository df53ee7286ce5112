"""Every sentence of the panel can be translated, and a translation changes nothing else."""

import ast
import json
import os
import re
import subprocess
import sys
from string import Formatter
from types import SimpleNamespace

import pytest

from intracavitary import i18n
from support import ROOT

MODULE = ROOT / "IntracavitaryOptimizer"
# The control's own name comes first, and is no text.
NAMED_FIRST = {"button", "toggle", "tab", "check", "choice", "entry", "slider"}
KEYED_FIRST = {
    *("get", "ensure", "refer", "remove", "parameter", "set_parameter", "property"),
    *("GetAttribute", "SetAttribute", "SetConversionParameter"),
}
SHOWS_TEXT = {
    *("label", "form", "group", "show_text", "setText", "setToolTip", "setPlaceholderText"),
    *("tell", "confirm", "InputError", "Grid", "TableList", "Fold", "Table"),
}


@pytest.fixture(scope="module")
def sources():
    return {path: ast.parse(path.read_text(encoding="utf-8")) for path in MODULE.rglob("*.py")}


def name_of(call):
    return getattr(call.func, "id", None) or getattr(call.func, "attr", None)


def calls(tree, names):
    return [n for n in ast.walk(tree) if isinstance(n, ast.Call) and name_of(n) in names]


def bare_texts(node):
    """Those that read as words: they start with a capital, or hold a space."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        if re.search(r"^[A-Z][a-z]{2}|[a-z]{2} | [a-z]{2}", node.value):
            yield node.value
    elif not (isinstance(node, ast.Call) and name_of(node) == "_"):
        for child in ast.iter_child_nodes(node):
            yield from bare_texts(child)


def bare_sentences(tree):
    return [text for call in calls(tree, NAMED_FIRST | SHOWS_TEXT) for text in bare_texts(call)]


def test_a_bare_sentence_is_noticed():
    code = 'ui.button("go", _("Go"), f"Press it {n} times.", run); label("Done")'
    assert bare_sentences(ast.parse(code)) == ["Press it ", " times.", "Done"]


def test_no_bare_sentence_is_given_to_a_control_a_table_or_an_error(sources):
    english = {"cli", "standalone"}
    found = {
        path.name: texts
        for path, tree in sources.items()
        if not english & set(path.relative_to(MODULE).parts) and (texts := bare_sentences(tree))
    }
    assert not found


def test_all_that_slicer_says_of_the_module_is_translated(sources):
    said = {
        node.targets[0].attr: list(bare_texts(node.value))
        for node in ast.walk(sources[MODULE / "IntracavitaryOptimizer.py"])
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Attribute)
    }
    for name in ("title", "contributors", "helpText", "acknowledgementText"):
        assert all(text.startswith("<a ") for text in said[name]), name


def test_no_key_is_translated(sources):
    found = [
        f"{path.name}:{call.lineno}"
        for path, tree in sources.items()
        for call in calls(tree, KEYED_FIRST | NAMED_FIRST)
        if call.args and calls(call.args[0], {"_"})
    ]
    assert not found


def test_a_file_that_translates_has_no_throwaway_of_the_same_name(sources):
    found = [
        f"{path.name}:{node.lineno}"
        for path, tree in sources.items()
        if calls(tree, {"_"})
        for node in ast.walk(tree)
        if getattr(node, "arg", None) == "_"
        or (isinstance(node, ast.Name) and node.id == "_" and isinstance(node.ctx, ast.Store))
    ]
    assert not found


def test_each_text_is_a_literal_that_slicers_extraction_can_find(sources):
    for path, tree in sources.items():
        lines = path.read_bytes().splitlines()
        for call in calls(tree, {"_"}):
            (text,) = call.args
            assert isinstance(text, ast.Constant), f"{path.name}:{call.lineno}"
            first = lines[text.lineno - 1][text.col_offset]
            last = lines[text.end_lineno - 1][text.end_col_offset - 1]
            assert first == last, f"{path.name}:{call.lineno}: its quotes differ"


def test_each_placeholder_is_given_its_value(sources):
    for path, tree in sources.items():
        for call in calls(tree, {"format"}):
            text = call.func.value
            if isinstance(text, ast.Call) and name_of(text) == "_" and not call.args:
                fields = {part[1] for part in Formatter().parse(text.args[0].value)} - {None}
                assert fields == {k.arg for k in call.keywords}, f"{path.name}:{call.lineno}"


@pytest.mark.parametrize(
    ("translation", "is_taken"),
    [
        ("{gy:.2f} Gy en {name}", True),
        ("{nom} reçoit {gy:.2f} Gy", False),
        ("{name} reçoit une dose", False),
        ("{name} reçoit {gy:.0f} Gy", False),
        ("{name} reçoit {gy:.2f} Gy {", False),
    ],
)
def test_a_translation_that_would_lose_or_change_a_number_is_not_taken(
    monkeypatch, translation, is_taken
):
    english = "{name} gets {gy:.2f} Gy"
    slicers = SimpleNamespace(getContext=str, translate=lambda context, text: translation)
    monkeypatch.setitem(sys.modules, "slicer.i18n", slicers)
    i18n._translated.cache_clear()
    assert i18n.tr(english) == (translation if is_taken else english)


def tour(language):
    paths = os.pathsep.join(map(str, (MODULE, ROOT, ROOT / "Testing")))
    command = [sys.executable, "-m", "Testing.panel.tour", language]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": paths}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_in_another_language_no_english_shows_and_doses_and_saved_cases_are_the_same():
    english, translated = tour("english"), tour("pseudo")
    assert "Optimize" in english["english"]
    assert not translated["english"]
    assert {"example", "organs"} <= set(translated["results"])
    assert translated["results"] == english["results"]
