"""This module opens the products of the Pancams, Navcams, Hazcams and Microscopic Imagers."""

from dataclasses import replace
from functools import cache, cached_property
from weakref import proxy

from mertools_gui.formats.registry import find_source
from mertools_gui.formats.source import ProductSource
from mertools_gui.instruments.common.plain import PlainProduct
from mertools_gui.instruments.rover_cameras.filters import filter_conflict, pancam_band, pancam_filter
from mertools_gui.instruments.rover_cameras.xyz import archived_range_data
from mertools_gui.model.capabilities import FilterBand, HasFilters
from mertools_gui.model.geometry.from_label import read_view_geometry
from mertools_gui.model.geometry.view_geometry import RangeData, ViewGeometry
from mertools_gui.model.image import Image

_TWELVE_BITS = 4095


class RoverCameraProduct(PlainProduct, HasFilters):
    """A `RoverCameraProduct` is a frame of one of these cameras, or a map derived from one."""

    def __init__(self, source: ProductSource) -> None:
        super().__init__(source)
        if isinstance(image := self.objects.get("IMAGE"), Image):
            self._mark_saturation(image)
        if conflict := filter_conflict(self.document.terms):
            self.notes.add(conflict)

    def _mark_saturation(self, image: Image) -> None:
        derived_type = self.document.terms.block("DERIVED_IMAGE_PARMS").text("DERIVED_IMAGE_TYPE").upper()
        is_raw = image.dtype.kind in "iu" and not image.value_info.is_scaled and derived_type in ("", "IMAGE")
        if is_raw and image.value_info.saturation is None:
            image.value_info = replace(image.value_info, saturation=_TWELVE_BITS)

    @cached_property
    def view_geometry(self) -> ViewGeometry | None:
        view_geometry = read_view_geometry(self.document.terms)
        if view_geometry is None:
            return None
        weak_self = proxy(self)

        @cache
        def find_range_data() -> RangeData | None:
            return archived_range_data(weak_self, lambda path: PlainProduct(find_source(path)))

        return replace(view_geometry, find_range_data=find_range_data)

    @property
    def wavelength(self) -> float | None:
        found = pancam_filter(self.document.terms)
        return found[1] if found else None

    def filter_bands(self) -> list[FilterBand]:
        image = self.objects.get("IMAGE")
        band = pancam_band(self.document.terms, image) if isinstance(image, Image) else None
        return [band] if band else []
