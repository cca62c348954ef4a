"""This module defines the results of steps on images and cubes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, Unpack

from mertools_gui.base.errors import ProductError
from mertools_gui.model.geometry.pixel_geometry import PixelGeometry
from mertools_gui.model.geometry.pixel_transform import PositionMap
from mertools_gui.model.image import ArrayImage, Image, MappedImage, PixelFunction
from mertools_gui.model.steps.effects import DisplayAdjustment, Effect, Gain, Resampling, Varies
from mertools_gui.model.steps.result import Result, ResultChanges
from mertools_gui.model.values import Array, ValueInfo


class ImageChanges(ResultChanges, total=False):
    """These are the fields that a step may set when it gives an image new values."""

    band_names: tuple[str, ...]
    saturation_mask: Array | None


@dataclass(frozen=True, eq=False, kw_only=True)
class ImageResult(Result):
    """An `ImageResult` holds a (band, line, sample) raster, with the geometry of its own pixels."""

    values: Image | Array
    band_names: tuple[str, ...] = ()
    saturation_mask: Array | None = None  # read it as `saturated`
    geometry: PixelGeometry = field(default_factory=PixelGeometry)
    display_of: Self | None = None  # the physical result, where these values are for display only

    def __post_init__(self) -> None:
        shape = self.values.shape
        if len(self.band_names) not in (0, shape[0]):
            raise ValueError(f"{len(self.band_names)} names were given for {shape[0]} bands")
        if self.saturation_mask is not None and self.saturation_mask.shape != shape:
            raise ValueError(f"a mask of {self.saturation_mask.shape} was given for values of {shape}")

    @cached_property
    def data(self) -> Array:
        return self.values.pixels().values() if isinstance(self.values, Image) else self.values

    @cached_property
    def image(self) -> Image:
        """Return the values, to be read by window and level."""
        return self._plain_image()

    def _plain_image(self) -> Image:
        if isinstance(self.values, Image):
            return self.values
        return ArrayImage(
            self.values, ValueInfo(self.quantity, self.unit), self.band_names, self.saturation_mask
        )

    @cached_property
    def unscaled(self) -> Image:
        """Return `image` without the label's scaling, so that its physical values are those of `data`."""
        if not self.image.value_info.is_scaled:
            return self.image
        value_info = ValueInfo(self.quantity, self.unit)
        values = MappedImage(self._plain_image(), lambda values, bands: values, value_info)
        return replace(self, values=values).image

    @cached_property
    def saturated(self) -> Array | None:
        """Return a mask that is True where a value rests on a saturated pixel, or None where none does."""
        if isinstance(self.values, Image) and self.values.value_info.saturation is not None:
            return self.values.pixels().saturated
        return self.saturation_mask

    @property
    def physical(self) -> Self:
        return self.display_of or self

    @property
    def to_previous(self) -> PositionMap | None:
        """Return the map to where a 0-based position lay before the last step, if that moved the pixels."""
        return self.effect.transform.to_previous if isinstance(self.effect, Resampling) else None

    def locate(self, line: Any, sample: Any) -> tuple[Any, Any]:
        """Return the planetocentric latitude and east longitude of a 1-based pixel centre, in degrees."""
        if not self.geometry.is_mapped:
            raise ProductError(None, "this result has no map projection that MER Tools can use")
        return self.geometry.locate(line, sample)

    def direction(self, line: Any, sample: Any) -> tuple[Any, Any]:
        """Return the site-frame azimuth and elevation of a 1-based pixel centre, in degrees."""
        view_geometry = self.geometry.view_geometry
        if view_geometry is None or view_geometry.pose.attitude is None:
            raise ProductError(None, "this result has no camera model, or no attitude for the rover")
        return view_geometry.direction(line, sample)

    def then(
        self, values: Image | Array, effect: Effect, remark: str = "", **changes: Unpack[ImageChanges]
    ) -> Self:
        """Return the result of a step that gives new values. The geometry follows from the effect."""
        return replace(self, **self._fields_with_values(values, effect, remark, changes))

    def mapped(
        self, function: PixelFunction, effect: Effect, remark: str = "", **changes: Unpack[ResultChanges]
    ) -> Self:
        """Return the result of a step that treats each pixel alone, and so never needs the whole image."""
        value_info = ValueInfo(changes.get("quantity", self.quantity), changes.get("unit", self.unit))
        values = MappedImage(self._plain_image(), function, value_info)
        return replace(self, **self._fields_with_values(values, effect, remark, changes))

    def scaled(self, factors: Sequence[float], remark: str = "", **changes: Unpack[ResultChanges]) -> Self:
        """Return the result of multiplying by one factor, or by one for each band."""
        effect = Gain(max(factors), Varies.NOT if len(set(factors)) == 1 else Varies.BY_BAND)
        return self.mapped(ValueInfo(factor=tuple(factors)).scale, effect, remark, **changes)

    def _fields_with_values(
        self, values: Image | Array, effect: Effect, remark: str, changes: Mapping[str, Any]
    ) -> dict[str, Any]:
        """Return the changed fields of a result with new values, and check them against the effect."""
        if not effect.is_pointwise and self.saturated is not None and "saturation_mask" not in changes:
            raise TypeError("a step that mixes pixels or bands must give saturation_mask too")
        fields = {"saturation_mask": self.saturated, **self._next_fields(effect, remark, changes)}
        fields["values"] = values
        if isinstance(effect, Resampling):
            fields["geometry"] = self.geometry.moved(effect.transform, effect.view_geometry)
        elif values.shape[1:] != self.values.shape[1:]:
            raise TypeError("a step that changes the pixel grid must declare a Resampling")
        if isinstance(effect, DisplayAdjustment):
            fields["display_of"] = self.physical
        return fields
