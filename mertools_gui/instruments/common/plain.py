"""A product that is no more than its label says."""

from mertools_gui.base.errors import ProductError
from mertools_gui.formats.foreign import why_unreadable
from mertools_gui.formats.source import Source
from mertools_gui.instruments.common.camera_names import everyday_name
from mertools_gui.instruments.common.mer_names import decode_mer_name
from mertools_gui.instruments.common.quirks import apply_quirks
from mertools_gui.instruments.common.summary import summarise
from mertools_gui.model.product import Product


class PlainProduct(Product):
    def __init__(self, source: Source) -> None:
        super().__init__(source.path, source.document)
        if source.format is None:
            raise ProductError(source.path, why_unreadable(source.file))
        source.format.read_objects(self, source)
        apply_quirks(self)
        name = decode_mer_name(source.path.name) or decode_mer_name(source.root.text("PRODUCT_ID"))
        instrument, facts = (name.instrument, name.facts()) if name else ("", {})
        instrument = instrument or everyday_name(source.root.text("INSTRUMENT_ID"))
        summarise(self, instrument, name_facts=facts, label_format=source.format.name)
