"""Whatever people read can be reworded without changing what the program does."""

import shutil

import numpy as np
import pytest

from mertools_gui import ProductError, calibrate, fit_apxs, mosaic, open_product, stack_filters
from mertools_gui.catalog import describe, observations, partners
from mertools_gui.catalog.arrangement import Keywords, ListingOptions, arrange
from mertools_gui.catalog.cache import CatalogCache
from mertools_gui.catalog.scan import FolderScan
from mertools_gui.instruments.hirise import kinds
from mertools_gui.model.identity import Eye, Filter, Instrument, MerRover, ProductIdentity
from mertools_gui.model.product import Summary
from tests.support import pds3
from tests.support.disk import symlink
from tests.support.mmm import texture, write_dat
from tests.support.rewording import reword_choices, reworded


def companions(samples, entries):
    groups = arrange(entries, ListingOptions(group_by="observation"), Keywords())
    pose = open_product(samples["navcam"]).view_geometry.pose
    spectra = observations.find_nearby_spectra(pose, samples["navcam"].parent, entries, [])
    return (
        partners.find_panorama_frames(samples["navcam"], entries),
        partners.find_stereo_pair(samples["navcam"], entries),
        partners.find_filter_sequence(samples["pancam"], entries),
        observations.apxs_edrs(entries),
        observations.find_context_images(open_product(samples["raster"]), entries),
        [product.path for product in spectra],
        [[entry.name for entry in members] for _, members in groups],
    )


def test_companions_are_found_whatever_instruments_and_types_are_called(samples, monkeypatch):
    folder = samples["navcam"].parent
    before = companions(samples, list(FolderScan(folder)))
    assert all(before)
    reword_choices(monkeypatch)
    entries = [entry._replace(type=reworded(entry.type)) for entry in FolderScan(folder)]
    assert reworded("Pancam") in {entry.instrument for entry in entries}
    assert companions(samples, entries) == before


def test_a_mastcam_sequence_has_both_eyes_and_no_thumbnails(tmp_path, monkeypatch):
    reword_choices(monkeypatch)
    data = write_dat(tmp_path, texture(16, 16))
    (folder := tmp_path / "listed").mkdir()
    for camera, letter in (("ML", "C"), ("MR", "E"), ("ML", "I"), ("MH", "C")):
        shutil.copy(data, folder / f"0926{camera}0040720010402778{letter}01_XXXX.DAT")
    entries = list(FolderScan(folder))
    own = next(
        entry
        for entry in entries
        if entry.identity == ProductIdentity(Instrument.MASTCAM, Eye.LEFT, None, "EDR")
    )
    assert [entry.identity.eye for entry in partners.same_sequence(own, entries)] == [Eye.LEFT, Eye.RIGHT]


def test_a_stack_goes_by_its_cameras_and_not_by_their_names(samples, tmp_path, monkeypatch):
    def joined():
        stack = stack_filters(sorted(samples["pancam"].parent.glob("2P*[LR][27]X1.IMG")))
        return stack.objects["CUBE"].band_names, calibrate(stack, ["join"]).data

    names, values = joined()
    reword_choices(monkeypatch)
    np.testing.assert_equal(joined(), (names, values))
    assert set(names) == {"L2", "L7", "R2", "R7"}
    mastcam = write_dat(tmp_path, texture(16, 16), filter=1)
    with pytest.raises(ProductError, match="frames of one camera"):
        stack_filters([samples["pancam"], mastcam])


def test_combined_products_read_nothing_from_their_parts_summaries(samples, monkeypatch):
    def described():
        panorama = mosaic([samples["navcam"]], refine=False)
        fits = fit_apxs([samples["apxs"]])
        return panorama.summary.description, panorama.summary.sol, panorama.is_synthetic, fits.is_synthetic

    before, add = described(), Summary.add
    monkeypatch.setattr(Summary, "title", property(lambda self: "Untitled"))
    monkeypatch.setattr(Summary, "add", lambda self, section, facts: add(self, reworded(section), facts))
    assert described() == before
    assert before[1:] == ("101", True, True)


def test_a_hirise_edr_is_known_whatever_an_rdr_is_called(tmp_path, monkeypatch):
    path = pds3.image(tmp_path, pds3.ramp(), head="INSTRUMENT_ID = HIRISE\n")
    before, kind = open_product(path).summary.title, kinds.HiriseKind
    monkeypatch.setattr(
        kinds, "HiriseKind", lambda title, *rest, **named: kind(reworded(title), *rest, **named)
    )
    assert open_product(path).summary.title == before == "HiRISE image"


def test_a_listing_comes_back_from_the_cache_with_its_types(samples, tmp_path, monkeypatch):
    folder, store = samples["navcam"].parent, CatalogCache(tmp_path)
    first = list(FolderScan(folder, store))
    monkeypatch.setattr(describe, "fields_from_label", None)
    again = list(FolderScan(folder, store))
    assert again == first
    pancam = next(entry for entry in again if entry.location == samples["pancam"])
    assert pancam.identity.instrument is Instrument.PANCAM
    assert pancam.identity.eye is Eye.LEFT
    assert (pancam.identity.filter, pancam.filter) == (Filter(Eye.LEFT, 2), "L2")
    assert len({id(entry.identity) for entry in again}) == len({entry.identity for entry in again})


def test_a_listing_that_was_cached_in_the_released_form_is_missed(samples, tmp_path, monkeypatch):
    fields = ("folder", "files", "stamp", "instrument", "sol", "type", "time", "sequence", "observation")
    released = f"0.2.0 {(*fields, 'target', 'problem', 'filter')}"
    folder, store = samples["navcam"].parent, CatalogCache(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr("mertools_gui.catalog.cache._SCHEMA", released)
        patch.setattr(describe, "fields_from_label", lambda skim, name: {"instrument": "stale"})
        assert "stale" in {entry.instrument for entry in FolderScan(folder, store)}
    assert list(FolderScan(folder, store)) == list(FolderScan(folder))


def test_a_listed_problem_keeps_a_file_name_with_a_semicolon_and_drops_the_remedy(tmp_path):
    pds3.image(tmp_path, pds3.ramp(), name="a;1").with_suffix(".dat").unlink()
    assert [entry.problem for entry in FolderScan(tmp_path)] == ["its data file a;1.dat is missing"]


def test_a_refused_link_is_declared_and_not_found_in_a_note(tmp_path):
    (folder := tmp_path / "product").mkdir()
    label = pds3.image(folder, pds3.ramp(), name="is a link to a place outside the label's folder")
    data = label.with_suffix(".dat")
    outside = data.rename(tmp_path / "outside.dat")
    assert not open_product(label).has_refused_link
    symlink(data, outside)
    assert open_product(label).has_refused_link
    assert not open_product(label, follow_links=True).has_refused_link


@pytest.mark.parametrize(
    ("host", "rover"),
    [
        ("MER1", MerRover.OPPORTUNITY),
        ("mer-b", MerRover.OPPORTUNITY),
        ("MER_2", MerRover.SPIRIT),
        ("MER-A", MerRover.SPIRIT),
        ("MERCURY PLANETARY ORBITER", None),
        ("MSL", None),
    ],
)
def test_a_rover_is_read_from_its_host_id(host, rover):
    assert MerRover.from_host(host) is rover
