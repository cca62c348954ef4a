"""This module recognises the mark by which a label declares its product synthetic."""

import re

from mertools_gui.model.label import Comment, LabelDocument

# What an exported label says of synthetic data.
EXPORT_MARK = "/* SYNTHETIC PRODUCT: NOT FLIGHT DATA */"
# It must be all that a comment or a value says, since flight labels use the word too.
_DECLARATION = re.compile(
    r"SYNTHETIC(?: TEST)?(?: PRODUCT| SAMPLE| DATA)?|SYNTHETIC\b[^.]*\bNOT FLIGHT DATA", re.IGNORECASE
)
_KEYWORDS = ("PRODUCT_TITLE", "NOTE", "DESCRIPTION")
# The exports of releases 0.1 and 0.2 have no mark but one of these sentences, in their NOTE.
_RELEASED_SENTENCES = (
    "It is synthetic, not flight data.",
    "It is not flight data.",
    "It holds synthetic data.",
)


def declares_synthetic(document: LabelDocument) -> bool:
    """Return whether a label declares its whole product synthetic, outside any object or group."""
    comments = [child.text for child in document.root.children if isinstance(child, Comment)]
    values = [document.terms.text(keyword) for keyword in _KEYWORDS]
    texts = (" ".join(text.split()).strip("*-=. ") for text in (*comments, *values))
    return any(map(_DECLARATION.fullmatch, texts)) or _is_released_synthetic_export(document)


def _is_released_synthetic_export(document: LabelDocument) -> bool:
    is_ours = document.terms.text("SOFTWARE_NAME").startswith("MER Tools ")
    note = " ".join(document.terms.text("NOTE").split())
    return is_ours and any(sentence in note for sentence in _RELEASED_SENTENCES)
