"""A made-up language, in which every translated text stands between ⟦ and ⟧."""

import re

# Of rich text.
_MARKUP = re.compile(r"<[^>]*>|&nbsp;")


def pseudo(text):
    """Capitals show up code that reads its state back from English."""
    return "⟦" + re.sub(r"\{[^{}]*\}|[a-z]", _capital, text) + "⟧"


def _capital(found):
    return found[0] if found[0].startswith("{") else found[0].upper()


def untranslated(texts, data):
    """Those with an English word that is not among `data`, such as the case's names."""
    names = re.compile("|".join(map(re.escape, sorted(data, key=len, reverse=True))))
    return {text for text in texts if re.search("[a-z]{3}", names.sub("", _MARKUP.sub("", text)))}


def data_of(case):
    """Names, and what the case file or a DICOM header spells."""
    items = (*case.sources, *case.points, *case.structures, *case.channels)
    tags = ("ImagePlanePixelSpacing", "RTImageSID", "RadiationMachineSAD")
    return {*(item.name for item in items), source_name(case.source_model), case.objective, *tags}


def source_name(model):
    return model.description.partition(":")[0]


def texts_in(panel, qt):
    """Hidden widgets too."""
    for widget in panel.findChildren(qt.QWidget):
        for name in ("text", "title", "toolTip", "placeholderText"):
            yield str(widget.property(name) or "")
    for box in panel.findChildren(qt.QComboBox):
        yield from map(box.itemText, range(box.property("count")))
    for table in panel.findChildren(qt.QTableWidget):
        for column in range(table.property("columnCount")):
            cells = (table.item(row, column) for row in range(table.property("rowCount")))
            for item in filter(None, (table.horizontalHeaderItem(column), *cells)):
                yield from (item.text(), item.toolTip())
