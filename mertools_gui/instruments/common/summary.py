"""This module puts what any label says about its product into plain words."""

from typing import Protocol

from mertools_gui.instruments.common.filter_wheel import filter_keyword
from mertools_gui.instruments.common.position_facts import map_facts, position_facts
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import Image
from mertools_gui.model.label import Block
from mertools_gui.model.product import Product, describe_object
from mertools_gui.model.table import Table

_HOSTS = {"MER1": "Opportunity (MER-1)", "MER2": "Spirit (MER-2)", "MSL": "Curiosity (MSL)"}
# Other short words in capitals are taken for acronyms.
_SHORT_NAMES = (
    "MARS",
    "VENUS",
    "EARTH",
    "MOON",
    "SUN",
    "SKY",
    "TITAN",
    "IO",
    "RHEA",
    "DIONE",
    "STAR",
    "DARK",
)
_SMALL_WORDS = ("a", "an", "and", "for", "of", "the")


class DecodedName(Protocol):
    """A `DecodedName` is a file name that has been read by its mission's convention."""

    @property
    def spacecraft(self) -> str: ...

    @property
    def sol(self) -> int | None: ...

    def facts(self) -> dict[str, object]: ...


def title_case(text: str) -> str:
    """Return a label's upper-case text in title case, leaving acronyms and mixed-case text as they are."""
    is_acronym = " " not in text and "_" not in text and len(text) <= 5 and text not in _SHORT_NAMES
    if not text.isupper() or is_acronym:
        return text
    words = text.replace("_", " ").lower().split()
    return " ".join(
        word if index and word in _SMALL_WORDS else word.title() for index, word in enumerate(words)
    )


def first_text(root: Block, *names: str) -> str:
    """Return the text of the first of these keywords that has a value, from the shallowest block with it."""
    blocks = [block for block in root.walk() if not block.name.upper().endswith(("REQUEST_PARMS", "COLUMN"))]
    texts = (block.text(name) for name in names for block in blocks)
    return next((text.replace("<", "").replace(">", "") for text in texts if text), "")


def summarise(
    product: Product,
    instrument: str = "",
    kind: str = "",
    about: str = "",
    name: DecodedName | None = None,
    label_format: str = "PDS3",
) -> None:
    """Fill in the summary. A family gives its own words for the instrument and the kind of product."""
    root = product.document.terms
    summary = product.summary
    host = _HOSTS.get(first_text(root, "INSTRUMENT_HOST_ID"))
    host = host or title_case(first_text(root, "INSTRUMENT_HOST_NAME", "SPACECRAFT_NAME", "MISSION_NAME"))
    host = host or (name.spacecraft if name else "")
    full_name = title_case(first_text(root, "INSTRUMENT_NAME"))
    instrument = (
        instrument or (full_name if len(full_name) <= 32 else "") or first_text(root, "INSTRUMENT_ID")
    )
    kind = kind or _kind(product)
    target = title_case(first_text(root, "TARGET_NAME"))
    start = first_text(root, "START_TIME", "IMAGE_TIME")
    sol = root.integer("PLANET_DAY_NUMBER")
    if sol is None and name:
        sol = name.sol
    sol_text = "" if sol is None else str(sol)

    summary.spacecraft = host
    summary.instrument = instrument or label_format
    summary.full_instrument = full_name or instrument
    summary.sol = sol_text
    summary.plain_title = f"{summary.instrument} {kind}"
    sentence = about
    if not sentence:
        article = "An" if kind[0] in "aeiou" else "A"
        sentence = f"{article} {kind} of {target}" if target else f"{article} {kind}"
    if made_by := " on ".join(part for part in (instrument, host) if part):
        sentence += f", from {made_by}"
    sol_phrase = f"sol {sol_text}" if sol_text else ""
    date = start.partition("T")[0]
    if when := ", ".join(part for part in (sol_phrase, date) if part):
        sentence += f" ({when})"
    summary.plain_description = sentence + "."
    summary.add(
        "Observation",
        {
            "Product": first_text(root, "PRODUCT_ID", "IMAGE_ID"),
            "Spacecraft": host,
            "Instrument": summary.full_instrument,
            "Target": target,
            "Purpose": first_text(root, "RATIONALE_DESC")
            or root.block("OBSERVATION_REQUEST_PARMS").text("RATIONALE_DESC"),
            "Sol": sol_text,
            "Start (UTC)": start,
            "Local solar time": first_text(root, "LOCAL_TRUE_SOLAR_TIME"),
            "Solar longitude": first_text(root, "SOLAR_LONGITUDE"),
            "Filter": filter_keyword(root, "FILTER_NAME"),
            "Exposure": first_text(root, "EXPOSURE_DURATION"),
            "Data set": first_text(root, "DATA_SET_ID"),
            "Title": root.text("PRODUCT_TITLE"),
        },
    )
    summary.add("Place", position_facts(product))
    summary.add("Data", {key: describe_object(data) for key, data in product.objects.items()})
    summary.add("Data", dict.fromkeys(product.objects.unreadable, "cannot be read"))
    summary.add("Data", {"Band centres": _band_centres(product)})
    summary.add("Map", map_facts(product))
    summary.add("File name", name.facts() if name else {})


def _band_centres(product: Product) -> str | None:
    """Return the centres of a picture's bands. A cube's are on the axis of its spectra."""
    data = product.objects[product.primary] if product.primary else None
    if not isinstance(data, Image) or isinstance(data, Cube) or not (axis := data.spectral_axis):
        return None
    texts = [f"{centre:.7g}" for centre in axis.values]
    listed = ", ".join(texts) if len(texts) < 9 else f"{texts[0]} to {texts[-1]}"
    return f"{listed} {axis.unit}".strip()


def _kind(product: Product) -> str:
    data = product.objects[product.primary] if product.primary else None
    if isinstance(data, Image):
        return "spectral cube" if isinstance(data, Cube) else "image"
    return "table" if isinstance(data, Table) else "label"
