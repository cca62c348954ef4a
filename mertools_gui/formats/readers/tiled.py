"""This module reads a window of a raster that is stored in tiles."""

import numpy as np

from mertools_gui.formats.readers.raster import RasterLayout
from mertools_gui.model.image import Image, ReadRequest
from mertools_gui.model.values import Array, ValueInfo


class TiledImage(Image):
    """A `TiledImage` is an image whose layout has the axes (band, tile row, tile column, line, sample)."""

    def __init__(self, layout: RasterLayout, lines: int, samples: int, value_info: ValueInfo) -> None:
        super().__init__(
            (layout.shape[0], lines, samples), layout.kind.dtype, value_info, path=layout.file.path
        )
        self._layout = layout

    def _tile_indices(self, request: ReadRequest) -> list[tuple[Array, Array]]:
        """Return, for the lines and then the samples, each one's tile and its index within that tile."""
        parts = request.window.slices(request.level)
        return [
            np.divmod(np.arange(part.start, part.stop, part.step), side)
            for part, side in zip(parts, self._layout.shape[3:], strict=True)
        ]

    def _read(self, request: ReadRequest) -> Array:
        (rows, tile_lines), (columns, tile_samples) = self._tile_indices(request)
        out = np.empty((len(request.bands), len(rows), len(columns)), self.dtype)
        spanned = range(columns[0], columns[-1] + 1)
        for row in np.unique(rows).tolist():
            in_row = np.flatnonzero(rows == row)
            lines = range(tile_lines[in_row[0]], tile_lines[in_row[-1]] + 1, 1 << request.level)
            for index, band in enumerate(request.bands):
                ranges = [
                    range(band, band + 1),
                    range(row, row + 1),
                    spanned,
                    lines,
                    range(self._layout.shape[4]),
                ]
                out[index, in_row] = self._layout.read(ranges)[0, 0][
                    columns - spanned.start, :, tile_samples
                ].T
        return out

    def _absent(self, request: ReadRequest) -> Array | None:
        layout = self._layout
        if layout.end <= layout.file.size:
            return None
        (rows, tile_lines), (columns, tile_samples) = self._tile_indices(request)
        band, row, column, line, sample = layout.strides
        grids = np.ix_(
            np.array(request.bands) * band,
            rows * row + tile_lines * line,
            columns * column + tile_samples * sample,
        )
        return np.asarray(sum(grids) + layout.offset + layout.kind.size > layout.file.size)
