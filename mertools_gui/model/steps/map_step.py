"""This module defines the step by which a user overrules how a map's label was read."""

from dataclasses import replace
from typing import Any

from mertools_gui.model.geometry.map_check import ASSUMED_CENTRE
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.step import Step


def _use_other_map(product: Any, result: ImageResult) -> ImageResult:
    reading = product.map_check.alternative
    remark = f"placed with {reading.departure}" if reading.departure else "placed by the usual reading"
    notes = ["The map lies where the step other_map puts it, which overrules the test by its bounds."]
    if reading.geometry.is_centre_assumed:
        notes.append(f"{ASSUMED_CENTRE}.")
    return replace(
        result.annotated(remark, notes=notes), geometry=replace(result.geometry, stored_map=reading.geometry)
    )


OTHER_MAP = Step(
    "other_map",
    "Other map reading",
    "Place the map by the reading of its label that was passed over. The summary says which was chosen.",
    _use_other_map,
)
