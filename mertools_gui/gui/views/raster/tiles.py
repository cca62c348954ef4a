"""This module draws an image of any size from tiles that are read and coloured in the background."""

from dataclasses import dataclass
from functools import partial
from math import ceil, floor, log2
from typing import NamedTuple

from PySide6.QtCore import QObject, QRectF, QTimer, Signal
from PySide6.QtGui import QImage, QPainter

from mertools_gui.analysis.display.downsampling import pixels_to_draw
from mertools_gui.analysis.display.mapping import DisplayMapping
from mertools_gui.base.cache import ByteCache
from mertools_gui.base.parallel import CORES
from mertools_gui.base.progress import checkpoint
from mertools_gui.gui.views.raster.tile_drawing import Edges, Tile, TilePainter
from mertools_gui.gui.views.raster.viewport import Viewport
from mertools_gui.gui.work.priority import Priority
from mertools_gui.gui.work.scheduler import Job, scheduler
from mertools_gui.model.image import Image, MappedImage, Pixels, Window

SIZE = 512
_CACHE_BYTES = 64 * 2**20
_VALUE_BYTES = 160 * 2**20
# A level is used until its pixels are about a quarter larger than the screen's.
_LEVEL_BIAS = 0.3
_LARGE_IMAGE = 2**23
_GATHER_MS = 120
_OPAQUE = QImage.Format.Format_RGB32
_WITH_GAPS = QImage.Format.Format_ARGB32_Premultiplied


class TileKey(NamedTuple):
    """A `TileKey` names a tile by its level of reduction, and its 0-based row and column on that level."""

    level: int
    row: int
    column: int

    def coarser(self, by: int) -> "TileKey":
        return TileKey(self.level + by, self.row >> by, self.column >> by)


@dataclass(frozen=True, eq=False)
class _Painting:
    """A `_Painting` is one image in one display. The values in view are kept for the next display."""

    image: Image
    display: DisplayMapping
    values: ByteCache

    def window(self, key: TileKey) -> Window:
        lines, samples = self.image.level_shape(key.level)
        top = key.row * SIZE
        left = key.column * SIZE
        return Window(top, left, min(SIZE, lines - top), min(SIZE, samples - left))

    def area(self, key: TileKey) -> Edges:
        """Return a tile's edges. A reduced pixel is centred on the first full pixel that it stands for."""
        window = self.window(key)
        step = 1 << key.level
        left, top = (window.sample - 0.5) * step, (window.line - 0.5) * step
        return left, top, left + window.width * step, top + window.height * step

    def render(self, key: TileKey, is_in_view: bool) -> Tile:
        pixels = self._pixels(self.image, key, is_in_view)
        checkpoint()
        colours = self.display.render(pixels, key.level)
        form = _OPAQUE if colours.min() >> 24 else _WITH_GAPS
        colours = colours if colours.flags.c_contiguous else colours.copy()
        picture = QImage(colours.data, colours.shape[1], colours.shape[0], colours.strides[0], form).copy()
        return Tile(picture, self.area(key), key.level)

    def _pixels(self, image: Image, key: TileKey, is_in_view: bool) -> Pixels:
        bands = self.display.settings.bands
        if isinstance(image, MappedImage):
            return image.map(self._pixels(image.source, key, is_in_view), bands)
        if (pixels := self.values.get((key, bands))) is None:
            pixels = pixels_to_draw(image, self.window(key), key.level, bands)
            if is_in_view:
                size = pixels.stored.nbytes + (0 if pixels.flags is None else pixels.flags.nbytes)
                self.values.put((key, bands), pixels, size)
        return pixels


def _origin(image: Image) -> Image:
    return _origin(image.source) if isinstance(image, MappedImage) else image


class TileLayer(QObject):
    """A `TileLayer` reads, caches and paints the tiles of one image.

    It never goes blank: where a tile is not ready, what was last drawn or a coarser tile stands in.
    """

    changed = Signal()
    completed = Signal()  # all that is in view is ready
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._painting: _Painting | None = None
        self._next: _Painting | None = None
        self._viewport: Viewport | None = None
        self._tiles = ByteCache(_CACHE_BYTES)
        self._last_drawn: dict[TileKey, Tile] = {}
        self._visible: list[TileKey] = []
        self._wanted: list[TileKey] = []
        self._reading: dict[TileKey, Job] = {}
        self._has_failed = False
        self._priority = Priority.FRAME_TILES
        self.rests_when_hidden = True
        # While this runs, a new display's tiles are gathered so that they appear together.
        self._gather_timer = QTimer(self, singleShot=True, interval=_GATHER_MS)
        self._gather_timer.timeout.connect(self._show_progress)

    @property
    def is_complete(self) -> bool:
        return self._has_failed or (self._next is None and self._has_all(self._visible))

    @property
    def has_drawn(self) -> bool:
        return bool(self._last_drawn)

    @property
    def whole_picture(self) -> Tile | None:
        """Return the coarsest tile, which holds the whole image."""
        base = self._base()
        return base and (self._tiles.get(base) or self._last_drawn.get(base))

    def show(self, image: Image, display: DisplayMapping) -> None:
        old = self._painting
        values = old.values if old and _origin(old.image) is _origin(image) else ByteCache(_VALUE_BYTES)
        self._next = _Painting(image, display, values)
        # In a stream of changes, the one under way is finished first; otherwise none would ever appear.
        if old is None or not self._gather_timer.isActive() or old.image.shape[1:] != image.shape[1:]:
            self._begin_next()

    def clear(self) -> None:
        self.rest()
        self._painting = self._next = None
        self._last_drawn = {}
        self.changed.emit()

    def rest(self) -> None:
        """Give back the memory of a picture that is out of sight."""
        self._viewport = None
        self._restart()

    def look_through(self, viewport: Viewport) -> None:
        self._viewport = viewport
        self._plan()

    def _begin_next(self) -> None:
        old = self._painting
        self._painting = self._next
        self._next = None
        if old and self._painting and old.image.shape[1:] != self._painting.image.shape[1:]:
            self._last_drawn = {}
        self._restart()
        if self._last_drawn:
            self._gather_timer.start()

    def _restart(self) -> None:
        for job in self._reading.values():
            job.cancelled = True
        self._reading = {}
        self._tiles = ByteCache(_CACHE_BYTES)
        self._has_failed = False
        self._plan()

    def _has_all(self, keys: list[TileKey]) -> bool:
        return all(self._tiles.get(key) for key in keys)

    def _base(self) -> TileKey | None:
        """Return the key of the one tile that covers the whole image."""
        if not self._painting:
            return None
        level = max(0, ceil(log2(max(self._painting.image.shape[1:]) / SIZE)))
        return TileKey(level, 0, 0)

    def _keys(self, level: int, area: QRectF) -> list[TileKey]:
        """Return the keys of the tiles under an area, from its centre outwards."""
        if self._painting is None:
            return []
        lines, samples = self._painting.image.level_shape(level)
        span = SIZE << level
        half = (1 << level) / 2
        rows = range(
            max(0, floor((area.top() + half) / span)),
            min(ceil(lines / SIZE), floor((area.bottom() + half) / span) + 1),
        )
        columns = range(
            max(0, floor((area.left() + half) / span)),
            min(ceil(samples / SIZE), floor((area.right() + half) / span) + 1),
        )
        x, y = area.center().x() / span - 0.5, area.center().y() / span - 0.5
        return sorted(
            (TileKey(level, row, column) for row in rows for column in columns),
            key=lambda key: (key.row - y) ** 2 + (key.column - x) ** 2,
        )

    def _plan(self) -> None:
        """Decide which tiles are wanted and in what order, and cancel the reading of all others."""
        self._visible = self._wanted = []
        if self._painting and self._viewport and (base := self._base()):
            view = self._viewport
            _, lines, samples = self._painting.image.shape
            is_large = lines * samples > _LARGE_IMAGE
            area = view.visible
            scale = (min if is_large else max)(view.x_scale, view.y_scale) * view.density
            level = min(max(0, floor(log2(1 / scale) + _LEVEL_BIAS)), base.level)
            self._visible = self._keys(level, area)
            self._priority = Priority.MAP_TILES if is_large else Priority.FRAME_TILES
            # The whole picture serves the overview, which appears only when part of it is out of sight.
            is_all_seen = area.contains(QRectF(0, 0, samples - 1, lines - 1))
            self._wanted = list(self._visible)
            if not is_all_seen and base not in self._wanted:
                self._wanted.append(base)
            if is_large:
                margin = SIZE << level
                around = self._keys(level, area.adjusted(-margin, -margin, margin, margin))
                coarse = []
                if not self._gather_timer.isActive():
                    coarse = [base, *self._keys(min(level + 2, base.level), area)]
                self._wanted = list(dict.fromkeys([*coarse, *self._wanted, *around]))
            # Room is kept for all that is wanted, or tiles would evict each other for ever.
            self._tiles.capacity = max(_CACHE_BYTES, 4 * SIZE**2 * (len(self._wanted) + 2))
        if self._painting:
            self._painting.values.discard(lambda held: held[0] not in self._visible)
        for key in set(self._reading) - set(self._wanted):
            self._reading.pop(key).cancelled = True
        self._request()

    def _request(self) -> None:
        """Start reading wanted tiles, at most two for each core at a time."""
        missing = [key for key in self._wanted if not self._tiles.get(key) and key not in self._reading]
        if not self._painting or self._has_failed:
            return
        free_slots = max(0, 2 * CORES - len(self._reading))
        for key in missing[:free_slots]:
            work = partial(self._painting.render, key, key in self._visible)
            self._reading[key] = scheduler().start(
                self, work, partial(self._arrived, key), self._fail, priority=self._priority
            )

    def _arrived(self, key: TileKey, tile: Tile) -> None:
        del self._reading[key]
        self._tiles.put(key, tile, tile.picture.sizeInBytes())
        is_finished = key in self._visible and self._has_all(self._visible)
        if is_finished or not self._gather_timer.isActive():
            self._show_progress()
        if is_finished:
            self.completed.emit()
        self._request()

    def _show_progress(self) -> None:
        self._gather_timer.stop()
        fresh = {}
        for key in (self._base(), *self._visible):
            if key and (tile := self._tiles.get(key)):
                fresh[key] = tile
        self._last_drawn = fresh if self._has_all(self._visible) else self._last_drawn | fresh
        self.changed.emit()
        if self._next:
            self._begin_next()

    def _fail(self, problem: str) -> None:
        self._has_failed = True
        self._reading = {}
        self.failed.emit(problem)

    def _nearest_coarser(self, key: TileKey) -> Tile | None:
        for levels in range(1, 24):
            if tile := self._tiles.get(key.coarser(levels)):
                return tile
        return None

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        if self._painting is None:
            return
        is_gathering = self._gather_timer.isActive()
        draw = TilePainter(painter, viewport).draw
        earlier = sorted(self._last_drawn.items(), key=lambda item: -item[0].level)
        for key in self._visible:
            tile = None if is_gathering else self._tiles.get(key)
            if tile:
                draw(tile, tile.area)
                continue
            area = self._painting.area(key)
            if key in self._last_drawn:
                draw(self._last_drawn[key], area)
                continue
            # The nearest coarser tile, and over it whatever finer ones were on the screen a moment ago.
            coarser = self._nearest_coarser(key)
            if coarser:
                draw(coarser, area)
            for earlier_key, stand_in in earlier:
                if coarser is None or earlier_key.level < coarser.level:
                    draw(stand_in, area)
