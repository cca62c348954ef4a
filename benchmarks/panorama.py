"""Drawing the real five-frame panorama whole, and matching the real stereo pair."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.ndimage import map_coordinates

from benchmarks import inputs
from benchmarks.deciding import surely_in_ratio
from benchmarks.measuring import Figure, seconds, within
from mertools_gui import mosaic, open_product, stereo
from mertools_gui.model.geometry.view_geometry import ViewGeometry
from mertools_gui.model.values import Array


def _every_pixel(view_geometry: ViewGeometry, shape: tuple[int, ...], pictures: list[Array]) -> Array:
    """The peer, with the CAHVOR equations written out."""
    points, out = view_geometry.point(*np.indices(shape) + 1), np.full(shape, np.nan, np.float32)
    for source, picture in zip(view_geometry.sources, pictures, strict=True):
        camera = source.camera
        seen = points - camera.centre
        along = seen @ camera.optical
        across = seen - along[..., None] * camera.optical
        squared = (across * across).sum(axis=-1) / along**2
        seen += np.polyval(camera.radial[::-1], squared)[..., None] * across
        places = np.array([seen @ camera.vertical, seen @ camera.horizontal]) / (seen @ camera.axis)
        values = map_coordinates(picture, places, order=1, cval=np.nan)
        np.copyto(out, values, where=np.isfinite(values) & (along > 0) & (squared < 1))
    return out


def run(data: Path) -> Iterator[Figure]:
    paths = sorted(inputs.flight("mer_navcam_panorama_p0706").glob("1N*"))
    panorama = mosaic(paths, degrees_per_pixel=0.05, refine=False)
    image, pictures = (
        panorama.objects["IMAGE"],
        [open_product(path).objects["IMAGE"].physical()[0] for path in paths],
    )

    def take() -> tuple[float, float]:
        peer = partial(_every_pixel, panorama.view_geometry, image.shape[1:], pictures)
        # The peer takes seconds, and the machine's speed changes meanwhile.
        before, theirs, after = seconds(image.read, 9), seconds(peer, 1), seconds(image.read, 9)
        return (before + after) / 2, theirs

    yield surely_in_ratio(
        "Panorama: five frames, whole, at 0.05°", take, "numpy and scipy", 60, 30, is_faster=True
    )
    left, right = (inputs.flight(f"mer_pancam_p2582*/*{name}c1.img") for name in ("l2", "r2"))
    yield within("Stereo: a 1024 × 1024 pair, from files to XYZ", seconds(lambda: stereo(left, right)), 2)
