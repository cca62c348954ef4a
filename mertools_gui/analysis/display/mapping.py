"""This module maps pixels to screen colours, by a choice of bands, limits and tone curve."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mertools_gui.analysis.display import hillshade
from mertools_gui.analysis.display.stretch import Stretch, ToneCurve
from mertools_gui.analysis.numerics.statistics import Statistics
from mertools_gui.base.choice import Choice
from mertools_gui.model.identity import RGB_BANDS
from mertools_gui.model.image import Image, Pixels, Window
from mertools_gui.model.values import Array, PixelFlag


class LimitRule(Choice):
    """A `LimitRule` says how the limits of a stretch are found."""

    AUTOMATIC = "Automatic"
    TENTH_PERCENT = "Cut 0.1%"
    HALF_PERCENT = "Cut 0.5%"
    TWO_PERCENT = "Cut 2%"
    FIVE_PERCENT = "Cut 5%"
    MIN_MAX = "Min–max"
    MANUAL = "Manual"


class ColourMap(Choice):
    """A `ColourMap` names the colours in which a single band is shown."""

    GREY = "Grey"
    INVERTED_GREY = "Inverted grey"
    VIRIDIS = "Viridis"
    INFERNO = "Inferno"
    CIVIDIS = "Cividis"
    BLUE_RED = "Blue–red"
    TERRAIN = "Terrain"


PERCENT_CUTS = {
    LimitRule.TENTH_PERCENT: 0.1,
    LimitRule.HALF_PERCENT: 0.5,
    LimitRule.TWO_PERCENT: 2.0,
    LimitRule.FIVE_PERCENT: 5.0,
}
# As 0xAARRGGBB. What is missing is left clear, for the view to show its own backing through.
FLAG_COLOURS = {PixelFlag.MISSING: 0x00000000, PixelFlag.LOW: 0xFF2F7BFF, PixelFlag.HIGH: 0xFFFF3B5C}
# A pixel that lacks one of its colours is the grey of the others, tinted with this (blue, green, red).
_PARTIAL_TINT = np.array([1.0, 0.9, 0.8], np.float32)
GREYS = np.arange(256, dtype=np.uint32) * 0x010101 | 0xFF000000
QUICK_SAMPLE = 2**15
FULL_SAMPLE = 2**22
_USUAL_CUT = 0.5

Limits = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class DisplaySettings:
    """`DisplaySettings` hold what the user chose.

    Empty `bands`, and `linked` of None, leave the choice to the image.
    """

    bands: tuple[int, ...] = ()
    cut: LimitRule = LimitRule.AUTOMATIC
    limits: Limits = ()  # for the manual cut
    curve: ToneCurve = ToneCurve.LINEAR
    colour_map: ColourMap = ColourMap.GREY
    linked: bool | None = None  # one pair of limits for all three bands
    decorrelated: bool = False
    is_centred: bool = False  # limits lie evenly about zero, as suits a difference
    marks_saturation: bool = True
    is_shaded: bool = False  # as relief, for heights

    @classmethod
    def first_for(cls, image: Image) -> "DisplaySettings":
        """Return the settings that an image opens with: shaded terrain for heights, else the defaults."""
        if hillshade.is_elevation_model(image):
            return cls(colour_map=ColourMap.TERRAIN, is_shaded=True)
        return cls()

    def suited_to(self, image: Image) -> "DisplaySettings":
        """Return these settings with every choice made, and made possible for this image."""
        count = image.shape[0]
        usual = (0, 1, 2) if count == 3 else (0,)
        has_bands = len(self.bands) in (1, 3) and all(0 <= band < count for band in self.bands)
        bands = self.bands if has_bands else usual
        linked = _is_true_colour(image, bands) if self.linked is None else self.linked
        has_limits = len(self.limits) == len(bands) and all(low < high for low, high in self.limits)
        is_measured = self.cut in (*PERCENT_CUTS, LimitRule.MIN_MAX)
        is_manual = self.cut == LimitRule.MANUAL and has_limits
        cut = self.cut if is_measured or is_manual else LimitRule.AUTOMATIC
        decorrelated = self.decorrelated and len(bands) == 3
        return replace(
            self, bands=bands, cut=cut, linked=linked and len(bands) == 3, decorrelated=decorrelated
        )


def _is_true_colour(image: Image, bands: tuple[int, ...]) -> bool:
    return bool(image.band_names) and tuple(image.band_names[band] for band in bands) == RGB_BANDS


@dataclass(frozen=True, eq=False)
class Decorrelation:
    """A `Decorrelation` is a decorrelation stretch of three bands.

    It scales them along their principal axes to equal variance, and rotates them back.
    """

    mean: Array
    matrix: Array

    @classmethod
    def of(cls, pixels: Pixels) -> "Decorrelation":
        """Fit the stretch to three bands of pixels. Too few or constant pixels give the identity."""
        values = pixels.values().reshape(3, -1).astype(float)
        values = values[:, np.isfinite(values).all(axis=0)]
        identity = cls(np.zeros(3), np.eye(3))
        if values.shape[1] < 4:
            return identity
        covariance = np.cov(values)
        if not np.isfinite(covariance).all() or not covariance.any():
            return identity
        variances, axes = np.linalg.eigh(covariance)
        deviations = np.sqrt(np.maximum(variances, 1e-9 * variances.max()))
        return cls(values.mean(axis=1), axes / deviations @ axes.T)

    def apply(self, pixels: Pixels) -> Pixels:
        centred = pixels.values() - self.mean.astype(np.float32)[:, None, None]
        return Pixels(
            np.einsum("ij,jkl->ikl", self.matrix.astype(np.float32), centred), None, pixels.saturated
        )


@dataclass(frozen=True, eq=False)
class DisplayMapping:
    """A `DisplayMapping` holds the limits and colours that settings come to for one image."""

    settings: DisplaySettings
    statistics: tuple[Statistics, ...]  # of each shown band
    limits: Limits
    colours: Array
    decorrelation: Decorrelation | None = None
    is_complete: bool = False  # whether the statistics count every pixel
    saturated_share: float = 0.0
    partial_share: float = 0.0  # of the pixels, that lack some of the shown bands but not all
    exaggeration: float = 0.0  # of the shading; 0 for none

    @cached_property
    def _stretches(self) -> list[Stretch]:
        statistics = self.statistics
        if self.settings.linked and self.settings.curve == ToneCurve.EQUALISED:
            statistics = (Statistics.pooled(self.statistics),) * 3
        return [
            Stretch(*pair, self.settings.curve, band)
            for pair, band in zip(self.limits, statistics, strict=True)
        ]

    def render(self, pixels: Pixels, level: int = 0) -> Array:
        """Return (line, sample) colours as 0xAARRGGBB, from the pixels of the shown bands."""
        pixels = self.decorrelation.apply(pixels) if self.decorrelation else pixels
        values = np.abs(pixels.stored) if pixels.stored.dtype.kind == "c" else pixels.stored
        flags = pixels.flags
        if flags is None and values.dtype.kind == "f" and np.isnan(values.min()):
            flags = np.isnan(values).view(np.uint8)
        if self.settings.linked and len(set(self.limits)) == 1:
            levels = list(self._stretches[0].apply(values))
        else:
            levels = [stretch.apply(band) for stretch, band in zip(self._stretches, values, strict=True)]
        if len(levels) == 1 and self.colours is GREYS:
            colours = np.multiply(levels[0], 0x010101, dtype=np.uint32)  # quicker than looking them up
            colours |= 0xFF000000
        elif len(levels) == 1:
            colours = self.colours.take(levels[0])
        else:
            channels = np.full((*levels[0].shape, 4), 255, np.uint8)
            channels[..., 2], channels[..., 1], channels[..., 0] = levels
            if flags is not None:
                _tint_partial(channels, flags)
            colours = channels.view("<u4")[..., 0]
        if self.exaggeration:
            colours = np.ascontiguousarray(colours)
            hillshade.hillshade(colours, pixels, self.exaggeration, level)
        if pixels.saturated is not None and self.settings.marks_saturation:
            colours[pixels.saturated.any(axis=0)] = FLAG_COLOURS[PixelFlag.HIGH]
        if flags is not None:
            # In colour, a pixel is set apart only if none of its bands has a value.
            shared = flags.min(axis=0)
            for flag, colour in FLAG_COLOURS.items():
                colours[shared == flag] = colour
        return colours


def _lacks_value(flags: Array) -> Array:
    return (flags == PixelFlag.MISSING) | (flags == PixelFlag.LOW)


def _is_partial(is_missing: Array) -> Array:
    """Return where a (band, line, sample) mask is set in some bands but not all."""
    return np.logical_and(is_missing.any(axis=0), ~is_missing.all(axis=0))


def _flag_beside_gaps(pixels: Pixels) -> Pixels:
    """Flag the pixels beside missing ones, which a wavelet's reduced image blends with their zeros."""
    if pixels.flags is None:
        return pixels
    near = _lacks_value(pixels.flags)
    for axis in (1, 1, 2, 2):
        near |= np.roll(near, 1, axis) | np.roll(near, -1, axis)
    return pixels if near.all() else Pixels(pixels.stored, np.maximum(pixels.flags, near))


def _tint_partial(channels: Array, flags: Array) -> None:
    """Keep a band that has no value from giving its pixel a false colour. `channels` are B, G, R, A."""
    colours = channels[..., :3]
    flags = flags[::-1]
    colours[np.moveaxis(flags == PixelFlag.HIGH, 0, -1)] = 255
    is_missing = _lacks_value(flags)
    if (partial := _is_partial(is_missing)).any():
        present = ~is_missing[:, partial].T
        grey = np.sum(colours[partial] * present, axis=1, dtype=np.float32) / present.sum(axis=1)
        colours[partial] = grey[:, None] * _PARTIAL_TINT


def choose_display(
    image: Image,
    settings: DisplaySettings,
    colours: Array = GREYS,
    sample: int = QUICK_SAMPLE,
    area: tuple[Window, int] | None = None,
) -> DisplayMapping:
    """Measure the image, or an `area` given as (window, level), and set the limits from that."""
    settings = settings.suited_to(image)
    sample = FULL_SAMPLE if settings.cut == LimitRule.MIN_MAX else sample
    if area is None:
        pixels = image.sample(sample, bands=settings.bands)
    else:
        pixels = image.pixels(*area, bands=settings.bands)
        pixels = pixels.decimated(int(np.sqrt(pixels.stored[0].size / sample)) | 1)
    saturated = 0.0 if pixels.saturated is None else float(pixels.saturated.any(axis=0).mean())
    partial = 0.0 if pixels.flags is None else float(_is_partial(_lacks_value(pixels.flags)).mean())
    if image.has_own_levels and pixels.stored.shape[1:] != image.shape[1:]:
        pixels = _flag_beside_gaps(pixels)
    decorrelation = Decorrelation.of(pixels) if settings.decorrelated else None
    pixels = decorrelation.apply(pixels) if decorrelation else pixels
    statistics = tuple(Statistics.of(pixels.band(index)) for index in range(len(settings.bands)))
    is_complete = pixels.stored.shape[1:] == image.shape[1:]
    step = (area[0].width << area[1] if area else image.shape[2]) / pixels.stored.shape[2]
    is_shaded = settings.is_shaded and hillshade.is_elevation_model(image)
    return DisplayMapping(
        settings,
        statistics,
        _limits(image, settings, statistics, area is None),
        colours,
        decorrelation,
        is_complete,
        saturated,
        partial,
        hillshade.vertical_exaggeration(pixels, step) if is_shaded else 0.0,
    )


def _limits(
    image: Image, settings: DisplaySettings, statistics: tuple[Statistics, ...], is_whole: bool
) -> Limits:
    """Return the low and high limit of each shown band."""
    if settings.cut == LimitRule.MANUAL:
        return settings.limits
    is_automatic = settings.cut == LimitRule.AUTOMATIC
    is_plain = is_automatic and is_whole and not settings.decorrelated
    if is_plain and image.suggested_limits:
        return tuple(image.suggested_limits[band] for band in settings.bands)
    percent = _USUAL_CUT if is_automatic else PERCENT_CUTS.get(settings.cut, 0.0)
    if settings.is_centred:
        reaches = [max(map(abs, band.limits(percent))) for band in statistics]
        return tuple((-reach, reach) for reach in reaches)
    if not settings.linked:
        return tuple(band.limits(percent) for band in statistics)
    is_photograph = is_plain and _is_true_colour(image, settings.bands)
    if is_photograph:
        percent = 0.1
    pairs = [band.limits(percent) for band in statistics if band.count] or [(0.0, 1.0)]
    low = min(low for low, _ in pairs)
    high = max(high for _, high in pairs)
    # Keeping black at zero keeps the colours true.
    return ((0.0 if is_photograph and high > 0 else low, high),) * len(statistics)


def to_rgba(colours: Array) -> Array:
    """Convert the colours that `render` gives to (line, sample, 4) RGBA bytes."""
    return colours.astype("<u4")[..., None].view(np.uint8)[..., [2, 1, 0, 3]]
