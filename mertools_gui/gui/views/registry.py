"""This module picks the view for each kind of data. Views are imported late, to keep start-up quick."""

from importlib import import_module

from mertools_gui.export.writing import data_kind
from mertools_gui.gui.documents.document import ViewData
from mertools_gui.gui.views.view import View
from mertools_gui.model.line_table import LineTable

_VIEWS = {
    "image": ("image.view", "ImageView"),
    "cube": ("cube.view", "CubeView"),
    "spectrum": ("spectrum.view", "SpectrumView"),
    "table": ("table.view", "TableView"),
    "ratios": ("ratio_view", "RatioView"),
    "text": ("text_view", "TextView"),
}


def view_kind(shown: ViewData) -> str:
    """Return the name of the kind of view that shows this data."""
    return "ratios" if isinstance(shown.data, LineTable) else data_kind(shown.export_request)


def view_class(kind: str) -> type[View]:
    """Import and return the view class of a kind."""
    module, name = _VIEWS[kind]
    return getattr(import_module(f"{__package__}.{module}"), name)


def import_views() -> None:
    """Import every view ahead of its first use."""
    for kind in _VIEWS:
        view_class(kind)
