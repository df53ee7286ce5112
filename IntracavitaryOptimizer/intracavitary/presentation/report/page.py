"""The report from top to bottom."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from intracavitary import __version__
from intracavitary.case import View
from intracavitary.i18n import tr as _
from intracavitary.planning.findings import Findings
from intracavitary.presentation.isodose_levels import IsodoseSettings
from intracavitary.presentation.report.bars import bars_html
from intracavitary.presentation.report.figures import figures_of
from intracavitary.presentation.report.film import FilmPixels
from intracavitary.presentation.report.first_page import first_page_html
from intracavitary.presentation.report.histograms import histograms_html
from intracavitary.presentation.report.inputs import identifier_table, input_tables
from intracavitary.presentation.report.markup import Markup, tag
from intracavitary.presentation.report.tables import table_html
from intracavitary.presentation.result import detail_tables
from intracavitary.presentation.summary import summary_of
from intracavitary.presentation.table import Table
from intracavitary.presentation.terms import RESEARCH_NOTICE

_TITLE = _("Intracavitary Optimizer report")
# Not Slicer's locale: where that language has no translation of ours, the words stay English.
#: The code of the language that you translate into, such as fr or pt-BR.
_LANGUAGE = _("en")
_DEFAULT_SETTINGS = IsodoseSettings()
_META = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
)


def report_html(
    findings: Findings,
    *,
    settings: IsodoseSettings = _DEFAULT_SETTINGS,
    films: Mapping[View, FilmPixels] | None = None,
    attempts: Table | None = None,
    with_identifiers: bool = False,
) -> str:
    """The whole page, to be saved as UTF-8. It has no script and refers to no other file."""
    plan = findings.plan
    summary, pictures = summary_of(findings), None
    if plan.implant:
        stock = findings.stock.best if findings.stock and not findings.optimum else None
        pictures = figures_of(plan, stock.plan if stock else None, settings, films or {})
    dicom = plan.case.dicom if with_identifiers else None
    patient = ", ".join(filter(None, (dicom.patient_name, dicom.patient_id))) if dicom else ""
    parts = [tag("h1", _TITLE), *first_page_html(summary, plan.is_solved, pictures, patient)]
    parts += [*bars_html(plan), *histograms_html(plan)]
    parts += map(table_html, detail_tables(findings, summary))
    if attempts and attempts.rows:
        parts.append(table_html(attempts))
    inputs = [*[identifier_table(plan.case)] * with_identifiers, *input_tables(plan)]
    parts += [tag("h1", _("Inputs"), class_="part"), *map(table_html, inputs)]

    style = Markup(Path(__file__).with_name("report.css").read_text(encoding="utf-8"))
    head = tag("head", _META, tag("title", _TITLE), tag("style", style))
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', _sheet(parts)), lang=_LANGUAGE)}\n"


def _sheet(parts: list[Markup]) -> Markup:
    written = _("Version {version}, written {now:%Y-%m-%d %H:%M}").format(
        version=__version__, now=datetime.now()
    )
    notice = tag("p", tag("strong", RESEARCH_NOTICE), tag("span", written), class_="notice")
    return tag(
        "table",
        tag("thead", tag("tr", tag("td", notice))),
        tag("tbody", tag("tr", tag("td", *parts))),
        class_="sheet",
        role="presentation",
    )
