"""This module finds the products around one: its neighbours, and other instruments' views of its place."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import takewhile

from mertools_gui.analysis.cubes.footprints import project_footprints
from mertools_gui.analysis.cubes.sky_grid import sky_grid
from mertools_gui.base.errors import ProductError, Refusal
from mertools_gui.base.files.folders import folder_listing
from mertools_gui.base.location import Link, Location
from mertools_gui.base.progress import checkpoint
from mertools_gui.catalog.cache import CatalogCache
from mertools_gui.catalog.entry import Entry
from mertools_gui.catalog.scan import FolderScan
from mertools_gui.catalog.server_scan import ServerScan
from mertools_gui.instruments.common.mer_names import decode_mer_name
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.capabilities import HasBeams
from mertools_gui.model.cube import Cube
from mertools_gui.model.geometry.rover_pose import RoverPose
from mertools_gui.model.identity import Instrument
from mertools_gui.model.image import Image
from mertools_gui.model.product import Product


def find_entry_and_neighbours(path: Location, listed: Sequence[Entry]) -> tuple[Entry, Sequence[Entry]]:
    """Return a file's entry and the entries around it.

    Those are `listed` if the file is among them, and otherwise come from a scan of its own folder.
    """

    def entry_in(entries: Sequence[Entry]) -> Entry | None:
        for entry in entries:
            if path.name in entry.files and entry.folder_location == path.parent:
                return entry
        return None

    if (selected := entry_in(listed)) is None:
        scan = ServerScan(path.parent) if isinstance(path, Link) else FolderScan(path.parent, CatalogCache())
        listed = list(takewhile(lambda entry: entry.folder_location == path.parent, scan))
        selected = entry_in(listed)
    if selected is None:
        raise ProductError(path, "is not listed in its folder, so its companions cannot be found")
    return selected, listed


def open_readable(paths: Iterable[Location]) -> Iterator[Product]:
    """Yield the product at each path, skipping those that cannot be opened."""
    for path in paths:
        checkpoint()
        with suppress(ProductError):
            yield open_product(path)


def apxs_edrs(entries: Iterable[Entry]) -> list[Location]:
    """Return the locations of the APXS EDRs among the entries."""
    return [
        entry.location
        for entry in entries
        if entry.identity.instrument is Instrument.APXS and entry.identity.product_type == "EDR"
    ]


def _files_at_position(
    pose: RoverPose, instruments: tuple[Instrument, ...], home: Location, listed: Sequence[Entry]
) -> list[Location]:
    """Return these instruments' files whose MER names fit a rover position, so that few labels are read."""

    def is_wanted(name: str) -> bool:
        decoded = decode_mer_name(name)
        return bool(
            decoded
            and decoded.instrument in instruments
            and decoded.site in (None, pose.site)
            and decoded.position in (None, pose.drive)
        )

    if pose.mer_rover is None or pose.site is None:
        return []
    paths = [home / name for name in folder_listing(home).values() if is_wanted(name)]
    for entry in listed:
        if entry.identity.instrument in instruments and is_wanted(entry.files[0]):
            paths.append(entry.location)
    return sorted({path for path in paths if path.suffix.lower() in (".img", ".qub", ".lbl")})


def find_nearby_spectra(
    pose: RoverPose, home: Location, listed: Sequence[Entry], known: Sequence[Product]
) -> list[Product]:
    """Return the Mini-TES products of a rover position, those that are open already first."""
    products = [*known, *open_readable(_files_at_position(pose, (Instrument.MINI_TES,), home, listed))]
    by_path: dict[Location, Product] = {}
    for product in products:
        if isinstance(product, HasBeams) and (beams := product.beams()) and beams.pose.is_same(pose):
            by_path.setdefault(product.path, product)
    return list(by_path.values())


def find_context_images(spectra: Product, listed: Sequence[Entry]) -> list[Location]:
    """Return the frames of the one sequence, eye and filter that show most of a cube's footprints."""
    cube = spectra.objects[spectra.primary] if spectra.primary else None
    beams = spectra.beams() if isinstance(spectra, HasBeams) and isinstance(cube, Cube) else None
    if not beams or not isinstance(cube, Cube):
        raise Refusal("Only a Mini-TES cube with its pointing has footprints.")
    grid = sky_grid(cube.planes, dwells_apart=False)
    runs: dict[tuple[int, str, str, int, str], dict[Location, set[int]]] = {}
    for product in open_readable(
        _files_at_position(beams.pose, (Instrument.NAVCAM, Instrument.PANCAM), spectra.path.parent, listed)
    ):
        image = product.objects.get("IMAGE")
        name = decode_mer_name(product.path.name)
        if (
            name
            and product.view_geometry
            and isinstance(image, Image)
            and product.view_geometry.pose.is_same(beams.pose)
        ):
            seen = set(project_footprints(product.view_geometry, image.shape[1:], beams, grid).cells.tolist())
            run = -image.shape[1], name.eye_code, name.sequence, name.filter, name.product_type
            frames = runs.setdefault(run, {})
            if seen:
                frames[product.path] = seen
    best = max(
        (runs[run] for run in sorted(runs)), key=lambda run: len(set().union(*run.values())), default={}
    )
    if not best:
        raise ProductError(
            spectra.path, "is seen by no Navcam or Pancam frame of its position in the open folder"
        )
    total = len(set().union(*best.values()))
    for path, seen in best.items():
        if len(seen) == total:
            return [path]
    return list(best)
