"""Visits every page of the panel for several cases, and prints what it saw as JSON.

It is a program of its own, since the language is fixed before the package is imported.
"""

import json
import sys
from types import SimpleNamespace
from xml.etree import ElementTree

from pseudo_language import data_of, pseudo, source_name, texts_in, untranslated


def source_models():
    """Between them they have every sentence of a description."""
    import tg43_files
    from formats.test_along_away_table import read, table_rows
    from intracavitary.case import SourceFile
    from intracavitary.dosimetry.built_in import BUILT_IN
    from intracavitary.formats.sources.source_data import source_model_of

    texts = tg43_files.csv_text("I-125"), tg43_files.csv_text(None, angles_deg=(2, 90))
    files = (SourceFile("source.csv", text.encode()) for text in texts)
    return [*map(source_model_of, (*BUILT_IN, *files)), read(table_rows())]


def tour(is_translated):
    if is_translated:
        sys.modules["slicer.i18n"] = SimpleNamespace(
            getContext=str, translate=lambda context, text: pseudo(text)
        )
    from Testing.panel.conftest import User, ViewlessHost

    from intracavitary.case.nuclides import nuclide_in
    from intracavitary.desktop.module import MODULE_TITLE
    from intracavitary.dosimetry.built_in import name_of
    from intracavitary.draft.codec import encode
    from intracavitary.panel.panel import Panel
    from intracavitary.panel.widgets.toolkit import qt
    from intracavitary.planning.findings import Findings
    from intracavitary.presentation.report import report_html
    from intracavitary.scene.drawing.captions import overlay_text
    from intracavitary.scene.session import session_of
    from intracavitary.standalone.application import application

    qt.QApplication(["tour", "-platform", "offscreen"])
    user = User(Panel(ViewlessHost(application()), session_of(application().scene)))
    english, data, results = set(), set(), {}
    for case in ("practise", "example", "ring", "organs"):
        user.press(f"case.{case}")
        user.press("case.optimize")
        buttons = user.panel.widget.findChildren(qt.QPushButton)
        for fold in (each for each in buttons if each.objectName().endswith(".fold")):
            fold.setChecked(True)
        names = [button.objectName() for button in buttons]
        pages = [name.removeprefix("page.") for name in names if name.startswith("page.")]
        for page in ("films", "marks", "limits", *pages):
            user.panel.go_to(page)
            user.settle()
            texts = [*texts_in(user.panel.widget, qt), *user.host.told, *user.host.asked]
            texts.append(overlay_text(user.session, "ap").caption)
            data |= data_of(user.session.draft.case)
            english |= untranslated(texts, data)
        if plan := user.session.outcome.loaded_plan:
            results[case] = plan.point_gy.tolist(), encode(user.session.draft)
            html = report_html(Findings(plan))
            body = ElementTree.fromstring(html[html.index("<body>") : html.index("</html>")])
            english |= untranslated(body.itertext(), data) | (
                {"en"} if 'lang="en"' in html else set()
            )
    user.panel.close()
    models = source_models()
    texts = [MODULE_TITLE, *(model.description for model in models)]
    english |= untranslated(texts, {"tube.csv", *map(source_name, models)})
    results["sources"] = [(source_name(m), name_of(m), nuclide_in(m.description)) for m in models]
    return {"english": sorted(english), "results": results}


if __name__ == "__main__":
    print(json.dumps(tour(sys.argv[1] == "pseudo")))
