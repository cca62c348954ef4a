"""This module chooses the glossary files that explain each of a product's labels."""

from mertools_gui.formats.isis.format import ISIS
from mertools_gui.formats.pds3.format import PDS3
from mertools_gui.formats.pds4.format import PDS4
from mertools_gui.formats.source import ProductSource
from mertools_gui.formats.vicar.format import VICAR
from mertools_gui.instruments.common.family import MSL_TERMS, ROVER_TERMS, Family
from mertools_gui.model.glossary.glossary import Glossary

_PDS3_TERMS = "formats/pds3/glossary.toml"
_PDS4_TERMS = "formats/pds4/glossary.toml"
_VICAR_TERMS = "formats/vicar/glossary.toml"
# For a name that comes with no family, such as a column of the Files panel.
GENERAL_GLOSSARY = Glossary((MSL_TERMS, ROVER_TERMS, _PDS3_TERMS))


def glossaries_of(source: ProductSource, family: Family | None) -> dict[str, Glossary]:
    """Return a glossary for each format of label, and under "" one that knows them all, its own first.

    They are kept apart because one name can mean two things: PDS4's offset is a place, and PDS3's an addend.
    """
    terms = GENERAL_GLOSSARY.files
    if family and family.is_own_label(source):
        terms = (*family.glossary, _PDS3_TERMS)
    files = {
        PDS3.name: terms,
        VICAR.name: (_VICAR_TERMS, *terms),
        PDS4.name: (_PDS4_TERMS,),
        ISIS.name: (_PDS3_TERMS,),
    }
    own = files.get(source.format.name, terms) if source.format else terms
    files[""] = tuple(dict.fromkeys((*own, *terms, _VICAR_TERMS, _PDS4_TERMS)))
    instrument_id = source.root.text("INSTRUMENT_ID").upper()
    return {name: Glossary(held, instrument_id) for name, held in files.items()}
