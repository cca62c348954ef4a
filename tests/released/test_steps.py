"""Every step and parameter of the families' pages, by what it does to the values."""

import numpy as np
import pytest
from scipy import constants

from mertools_gui import Recipe, calibrate, measure_regions, mosaic, open_product, stack_filters
from tests.support import pds3
from tests.support.apxs import three_edrs
from tests.support.minites import WAVENUMBERS, band, black_body, response_file, write, write_library
from tests.support.mmm import bayer, write_archived_pair, write_dat

RADIANCE = ["scale", "radiance"]
FLAGS = ("missing_cal", "phase_invert", "ringing", "ifgm_spike", "inverted_spectra")
PRESETS = {
    "natural colour": 3,
    "enhanced colour": 3,
    "decorrelation": 3,
    "red to blue ratio": 1,
    "535 nm band depth": 1,
    "900 nm band depth": 1,
    "visible slope": 1,
    "near-infrared slope": 1,
}


def step(name, /, **parameters):
    return name, parameters


def differ(first, second):
    return not np.array_equal(first.data, second.data, equal_nan=True)


def all_differ(results):
    return all(differ(first, second) for at, first in enumerate(results) for second in results[:at])


def planck(wavenumbers, kelvin):
    """Return a black body's radiance in W cm⁻² sr⁻¹ / cm⁻¹."""
    speed = 100 * constants.c
    energy = constants.h * speed * wavenumbers
    return 2 * energy * speed * wavenumbers**2 / np.expm1(energy / (constants.k * kelvin))


def test_scale_and_orient(tmp_path):
    path = pds3.image(tmp_path, pds3.ramp(), SCALING_FACTOR=2, LINE_DISPLAY_DIRECTION="UP")
    result = calibrate(open_product(path), ["scale", "orient"])
    assert (result.data == 2 * pds3.ramp()[:, ::-1]).all()
    assert (result.saturated, result.alternative, result.axis) == (None, None, None)


def test_hirise_i_over_f_is_read_by_window(samples):
    product = open_product(samples["map"])
    window = (300, 300, 8, 8)
    scaling = product.label["UNCOMPRESSED_FILE"]["IMAGE"]
    expected = product.objects["IMAGE"].read(window, 1) * scaling["SCALING_FACTOR"] + scaling["OFFSET"]
    np.testing.assert_allclose(calibrate(product, ["i_over_f"]).image.read(window, 1), expected, rtol=1e-6)


class TestMastcam:
    @pytest.fixture
    def frame(self, tmp_path):
        """Red 300, green 200 and blue 100 DN, taken in 10 ms."""
        return open_product(write_dat(tmp_path, bayer(300, 200, 100)))

    def test_decompand_takes_a_table_and_flags_saturation(self, tmp_path):
        pixels = np.full((16, 32), 100, np.uint8)
        pixels[4, 20] = 255
        product = open_product(write_dat(tmp_path, pixels))
        result = calibrate(product, ["decompand"])
        assert np.argwhere(result.saturated).tolist() == [[0, 4, 20]]
        assert not differ(result, calibrate(product, [step("decompand", table=0)]))
        other = calibrate(product, [step("decompand", table=1)])
        assert differ(result, other)
        assert all(isinstance(note, str) for note in other.notes) and other.notes

    @pytest.mark.parametrize(
        ("parameters", "level"),
        [
            ({"method": "columns"}, 200),
            ({"method": "manual", "level": 7}, 7),
            ({"method": "rate", "rate": 1000, "dc_offset": 4}, 6),
            ({"method": "rate", "rate": 100, "exposure": 500, "dc_offset": 4}, 46),
        ],
    )
    def test_dark(self, frame, parameters, level):
        assert calibrate(frame, [("dark", parameters)]).data[0, 8, 20] == pytest.approx(300 - level)

    def test_smear(self, frame):
        result = calibrate(frame, [step("smear", factor=0.5, line_time=1, exposure=50)])
        assert result.data[0, :2, 0] == pytest.approx([300, 200 - 0.5 / 50 * 300])

    def test_flat(self, frame, tmp_path):
        folder = tmp_path / "CALIB"
        folder.mkdir()
        head = "INSTRUMENT_ID = MAST_LEFT\nFILTER_NUMBER = 0\n"
        file = pds3.image(folder, np.full((1, 1200, 1648), 1.25, ">f4"), "FLAT_L0", head)
        assert calibrate(frame, [step("flat", folder=folder)]).data[0, 0, 0] == 375
        assert calibrate(frame, [step("flat", file=str(file), reciprocal=False)]).data[0, 0, 0] == 240

    def test_bad_pixels(self, tmp_path):
        pixels = bayer(300, 200, 100)
        pixels[6, 6] = 900
        product = open_product(write_dat(tmp_path, pixels))
        assert calibrate(product, [step("bad_pixels", threshold=5)]).data[0, 6, 6] == 300

    def test_demosaic(self, frame):
        for method in ("malvar", "bilinear"):
            assert calibrate(frame, [step("demosaic", method=method)]).data[:, 8, 8].tolist() == [
                300,
                200,
                100,
            ]
        planes = calibrate(frame, [step("demosaic", method="planes")]).data
        assert (planes.shape, planes[:, 4, 4].tolist()) == ((4, 8, 16), [300, 200, 200, 100])

    def test_linearize(self, samples):
        product = open_product(samples["video"])
        before, after = calibrate(product, []), calibrate(product, ["linearize"])
        assert after.data.shape == pytest.approx(before.data.shape, rel=0.01)
        assert np.nanmean(after.data) == pytest.approx(before.data.mean(), rel=0.01)
        assert differ(before, after)

    def test_radiance(self, frame):
        result = calibrate(frame, ["demosaic", "radiance"])
        assert (result.unit, result.data[:, 8, 8].tolist()) == ("DN/s", [30_000, 20_000, 10_000])
        result = calibrate(frame, ["demosaic", step("radiance", coefficients=[1, 2, 4], exposure=500)])
        assert result.data[:, 8, 8].tolist() == [600, 800, 800]

    def test_i_over_f(self, tmp_path):
        edr, rdr = write_archived_pair(tmp_path)

        def red(**given):
            return calibrate(open_product(edr), ["demosaic", ("i_over_f", given)]).data[0, 8, 8]

        assert red() == pytest.approx(0.2)
        assert red(r_star=True) == pytest.approx(0.4)
        assert red(f_ref=500) == pytest.approx(1, rel=0.01)
        assert red(f_ref=500, exposure=40) == pytest.approx(0.5, rel=0.01)
        (tmp_path / "away").mkdir()
        moved = rdr.rename(tmp_path / "away" / rdr.name)
        assert red() != pytest.approx(0.2)
        assert red(references=[moved]) == pytest.approx(0.2)

    def test_color(self, frame):
        def colour(**given):
            return calibrate(frame, ["demosaic", ("color", given)]).data[:, 8, 8]

        assert colour(preset="none").tolist() == [300, 200, 100]
        assert colour(gains=[1, 2, 5]).tolist() == [300, 400, 500]
        assert np.ptp(colour(patch=(4, 4, 8, 8))) < 0.01
        lifted = colour(preset="none", gamma=2)
        assert lifted[0] > 300
        assert lifted[0] / lifted[2] == pytest.approx(3**0.5)
        assert colour(preset="camera").tolist() == colour(preset="mastcam").tolist()
        assert (
            len({tuple(colour(preset=name)) for name in ("mastcam", "mastcam_white", "mahli", "none")}) == 4
        )

    def test_regions_measure_the_values_before_color(self, tmp_path, regions):
        product = open_product(write_dat(tmp_path, bayer(300, 200, 100, (48, 64))))
        result = calibrate(product, ["demosaic", step("color", gains=[1, 2, 5], gamma=2.2)])
        means = measure_regions(product, regions, result)["regions"]["Mean"]
        assert means[:3].tolist() == pytest.approx([300, 200, 100])

    def test_a_videos_frames(self, samples):
        product = open_product(samples["video"])
        image = product.objects["IMAGE"]
        assert image.frames > 1
        assert (calibrate(product, [], name="IMAGE", frame=1).data == image.read(frame=1)).all()
        assert (image.read(frame=1) != image.read()).any()


class TestApxs:
    @pytest.fixture
    def edr(self, samples):
        return open_product(samples["apxs"])

    def test_sum(self, edr, samples, tmp_path):
        whole = calibrate(edr, ["sum"])
        parts = [calibrate(edr, [step("sum", measurements=rows)]) for rows in ([0, 1, 2], [3, 4, 5, 6, 7])]
        assert (parts[0].data + parts[1].data == whole.data).all()
        np.testing.assert_allclose(whole.uncertainty[100:200], whole.data[100:200] ** 0.5, rtol=1e-6)
        assert all_differ(
            [calibrate(edr, [step("sum", detector=d)]) for d in ("xray", "alpha", "background")]
        )
        aligned = calibrate(edr, [step("sum", align=True)])
        assert aligned.data.sum() == pytest.approx(whole.data.sum())
        assert sorted(aligned.tables["shifts"]["Row"]) == list(range(8))
        some, every, _ = three_edrs(samples["apxs"], tmp_path)
        assert differ(calibrate(open_product(some), ["sum"]), whole)
        assert not differ(calibrate(open_product(some), [step("sum", also=[every])]), whole)

    def test_rate_and_background(self, edr):
        counts = calibrate(edr, ["sum"]).data
        np.testing.assert_allclose(calibrate(edr, ["sum", "rate"]).data, counts / 39140, rtol=1e-6)
        assert 0 < np.nansum(calibrate(edr, ["sum", "background"]).data) < counts.sum()

    def test_energy(self, edr):
        channels = calibrate(edr, ["sum"]).axis
        typed = calibrate(edr, ["sum", step("energy", gain=30, offset=100)])
        np.testing.assert_allclose(typed.axis, 0.1 + 0.03 * channels)
        for given in ({}, {"peaks": "52:Si 194:Fe"}):
            axis = calibrate(edr, ["sum", ("energy", given)]).axis
            np.testing.assert_allclose(axis[:250], 0.06 + 0.0326 * channels[:250], atol=0.03)

    def test_fit(self, edr):
        peaks = calibrate(edr, ["sum", "energy", "fit"]).tables["peaks"]
        lines = peaks["Line"].tolist()
        silicon = lines.index("Si")
        assert {"Na", "Fe", "Br"} <= set(lines)
        assert peaks["Net rate"][silicon] == pytest.approx(17.3, rel=0.03)
        assert peaks["Energy"][silicon] == pytest.approx(1.74, abs=0.01)
        assert (peaks["Ratio to Si"][silicon], peaks["Detected"][silicon]) == (1, "yes")
        assert peaks["Rate uncertainty"][0] > 0 and peaks["Ratio uncertainty"][0] > 0


class TestMiniTes:
    @pytest.fixture
    def edr(self, samples):
        return open_product(samples["raster"])

    @pytest.fixture
    def rdr(self, samples):
        return open_product(samples["rdr"])

    def test_spectrum(self, samples):
        product = open_product(samples["stare"])
        windows = ("none", "triangle", "hann", "hamming", "blackman")
        results = [calibrate(product, [step("spectrum", apodisation=name, phase="rss")]) for name in windows]
        results.append(calibrate(product, [step("spectrum", phase="mertz")]))
        assert all_differ(results)
        assert results[0].data.shape == (167, 120, 1)
        np.testing.assert_allclose(np.diff(results[0].axis), 9.985, atol=0.01)

    def test_a_response_from_the_rdr_and_from_a_file(self, edr, rdr, samples, tmp_path, run):
        result = calibrate(edr, ["scale", step("radiance", source="rdr", rdr=samples["rdr"])])
        archived = rdr.objects["SPECTRAL_QUBE"].physical()
        assert np.nanmedian(np.abs(result.data / archived - 1)[20:100]) < 0.01
        saved = tmp_path / "response.csv"
        steps = ["--step", "scale", "--step", f"radiance:source=rdr,rdr={samples['rdr']}"]
        run("export", samples["raster"], saved, *steps, "--table", "response")
        again = calibrate(edr, ["scale", step("radiance", source="file", response=saved)])
        np.testing.assert_allclose(again.data[20:100], result.data[20:100], rtol=1e-3)
        np.testing.assert_allclose(result.tables["response"]["wavenumber"], result.axis)

    def test_a_response_from_the_external_target(self, tmp_path):
        scene = open_product(write(tmp_path, "EDR", black_body(280.0)))
        target = write(tmp_path, "EDR", black_body(300.0), 130000999)
        given = {"source": "external", "external": target, "external_temperature": 300}
        result = calibrate(scene, ["scale", ("radiance", given)])
        np.testing.assert_allclose(result.data[:, 0, 0], black_body(280.0), rtol=0.01)

    def test_flip_negates_just_the_signals_that_it_names(self, tmp_path):
        scene = open_product(write(tmp_path, "EDR", black_body(280.0)))
        response = response_file(tmp_path)
        none, flipped_scene, flipped_target, both = (
            calibrate(scene, ["scale", step("radiance", response=response, flip=flip)]).data[:, 0, 0]
            for flip in ("none", "scene", "target", "both")
        )
        np.testing.assert_allclose(none, black_body(280.0), rtol=0.01)
        assert (flipped_scene < none).all() and (flipped_target > none).all()
        np.testing.assert_allclose(flipped_scene + flipped_target, none + both, rtol=1e-4)

    def test_the_other_parameters_of_radiance(self, edr):
        def radiance(**given):
            return calibrate(edr, ["scale", ("radiance", given)])

        assert differ(radiance(source="estimate"), radiance(source="estimate", target_temperature=290))
        flipped = radiance(source="estimate", flip="scene")
        assert differ(flipped, radiance(source="estimate", flip="none"))
        assert np.nanmax(flipped.planes["SIGN_EVIDENCE"]) == 1
        assert np.nanmedian(radiance(source="auto", flip="auto").planes["SIGN_EVIDENCE"]) == 4

    def test_an_undecided_sign_has_an_alternative(self, samples, tmp_path):
        alone = tmp_path / samples["raster"].name
        alone.write_bytes(samples["raster"].read_bytes())
        result = calibrate(open_product(alone), RADIANCE)
        other = np.isfinite(result.alternative.values)
        assert other.shape == result.data.shape
        assert other.any() and not other.all()
        assert (other.any(axis=0) == (result.planes["SIGN_UNDECIDED"] > 0)).all()

    def test_mask_flags_and_average_dwells(self, rdr):
        def blank(**switches):
            return np.isnan(calibrate(rdr, [("mask_flags", switches)]).data).all(axis=0).sum()

        assert blank(**dict.fromkeys(FLAGS, True)) == blank() > blank(**dict.fromkeys(FLAGS, False))
        assert calibrate(rdr, ["average_dwells"]).data[0].size == 40 * 36 / 2

    def test_brightness_temperature_inverts_plancks_law(self, rdr):
        result = calibrate(rdr, ["brightness_temperature"])
        radiance = rdr.objects["SPECTRAL_QUBE"].physical()[20:100, 20, 20]
        assert result.unit == "K"
        np.testing.assert_allclose(planck(result.axis, result.data[:, 20, 20])[20:100], radiance, rtol=1e-3)

    def test_emissivity(self, rdr):
        def emissivity(**given):
            return calibrate(rdr, [("emissivity", given)])

        result = emissivity()
        black = planck(result.axis, result.planes.physical("TARGET_TEMP")[20, 20])
        radiance = rdr.objects["SPECTRAL_QUBE"].physical()[:, 20, 20]
        np.testing.assert_allclose((result.data[:, 20, 20] * black)[20:100], radiance[20:100], rtol=1e-3)
        cold = {"warm_above": 390, "cold_below": 380}
        choices = [{"smoothing": 3}, {"warm_range": (900, 1100)}, cold, {**cold, "cold_range": (450, 550)}]
        assert all_differ([result, *(emissivity(**given) for given in choices)])

    def test_emissivity_under_a_sky(self, tmp_path):
        sky = 0.3 * black_body(270.0)
        emissivity = 1 - 0.2 * band(WAVENUMBERS, 1000, 70)
        ground = write(tmp_path, "RDR", emissivity * black_body(270.0) + (1 - emissivity) * sky)
        above = write(tmp_path, "RDR", sky, 130000999, planes={"ELEVATION": 0.5})
        result = calibrate(open_product(ground), [step("emissivity", sky=above)])
        np.testing.assert_allclose(result.data[:, 0, 0], emissivity, atol=0.01)

    def test_unmix(self, rdr, tmp_path, regions):
        def unmixed(**given):
            return calibrate(rdr, ["emissivity", ("unmix", given)])

        library = write_library(tmp_path / "library.csv")
        result = unmixed(library=library, holds="emissivity")
        names = ("soil", "basalt", "silica")
        assert np.nanmedian(sum(map(result.planes.physical, names))) == pytest.approx(1)
        assert np.nanmedian(result.planes.physical("RMS")) < 0.01
        shares = measure_regions(rdr, regions, result)["shares"]
        assert set(names) <= set(shares["End-member"])
        assert shares["Share"][:3].sum() == pytest.approx(1)

        table = np.loadtxt(library, delimiter=",", skiprows=1)
        folder = tmp_path / "spectra"
        folder.mkdir()
        for at, name in enumerate(names, 1):
            np.savetxt(folder / f"{name}.txt", np.column_stack([table[:, 0], 1 - table[:, at]]))
        same = unmixed(folder=folder, holds="reflectance")
        np.testing.assert_allclose(
            same.planes.physical("silica"), result.planes.physical("silica"), atol=1e-3
        )

        dust = np.column_stack([table[:, 0], 1 - 0.1 * np.exp(-(((table[:, 0] - 1100) / 150) ** 2))])
        np.savetxt(tmp_path / "dust.csv", dust, delimiter=",", header="wavenumber,dust", comments="")
        for given in ({"atmosphere": tmp_path / "dust.csv"}, {"span": (800, 1300)}):
            other = unmixed(library=library, **given).planes.physical("silica")
            assert np.nanmax(np.abs(other - result.planes.physical("silica"))) > 1e-3


class TestPanorama:
    @pytest.fixture
    def panorama(self, navcams):
        return mosaic(navcams, refine=False, degrees_per_pixel=1)

    def test_refine(self, panorama):
        seams = calibrate(panorama, ["refine"]).tables["seams"]
        assert (seams["Error after"] < seams["Error before"]).all()

    def test_project(self, panorama, navcams):
        views = ("cylindrical", "polar", "overhead")
        assert all_differ([calibrate(panorama, [step("project", view=view)]) for view in views])
        given = {"ground": 0.1, "degrees_per_pixel": 2, "origin": (0.4, 0, -1.5)}
        made_so = calibrate(mosaic(navcams, refine=False, **given), [])
        assert not differ(calibrate(panorama, [("project", given)]), made_so)

    def test_display(self, panorama):
        def shown(match, blend):
            return calibrate(panorama, [step("display", match=match, blend=blend)])

        assert not differ(shown(False, False), calibrate(panorama, []))
        assert all_differ([shown(False, False), shown(True, False), shown(False, True)])


@pytest.fixture(scope="module")
def stack(pancams):
    return stack_filters(pancams)


class TestStack:
    def test_reflectance(self, stack, regions, tmp_path):
        def means(**given):
            result = calibrate(stack, [step("reflectance", regions=regions, **given)])
            return result.data[:, 9:14, 9:14].mean(axis=(1, 2))

        np.testing.assert_allclose(means(reflectances="R1:0.2"), 0.2, rtol=1e-4)
        (tmp_path / "patches.csv").write_text("wavelength,R1\n400,0.4\n1100,0.4\n")
        np.testing.assert_allclose(means(table=tmp_path / "patches.csv"), 0.4, rtol=1e-4)

    def test_a_line_with_an_offset_is_carried_by_its_steps(self, pancams, regions):
        stack = stack_filters(pancams[:2])
        signal = calibrate(stack, []).data
        is_rising = signal[0, 19:24, 29:34].mean() > signal[0, 9:14, 9:14].mean()
        first, second = (0.2, 0.21) if is_rising else (0.21, 0.2)
        given = {"regions": regions, "reflectances": f"R1:{first};R2:{second}", "offset": True}
        result = calibrate(stack, [("reflectance", given)])
        assert result.data[0, 9:14, 9:14].mean() == pytest.approx(first, rel=1e-4)
        np.testing.assert_allclose(calibrate(stack, Recipe.of(result.steps)).data, result.data)
        typed = step("reflectance", filters="L2,L4", gains=[2, 3], offsets=[0, 1])
        np.testing.assert_allclose(
            calibrate(stack, [typed]).data, [3 * signal[0] + 1, 2 * signal[1]], rtol=1e-6
        )

    def test_join(self, stack):
        result = calibrate(stack, ["join"])
        assert np.nanmedian(result.data[4] / result.data[5]) == pytest.approx(1, abs=2e-4)
        assert result.tables["mismatch"]["Filters"].tolist() == ["L7/R1", "L2/R2"]
        assert result.planes["MISMATCH"].shape == (256, 256)

    def test_band_map(self, stack):
        results = {name: calibrate(stack, [step("band_map", preset=name)]) for name in PRESETS}
        assert {name: len(result.data) for name, result in results.items()} == PRESETS
        values = calibrate(stack, []).data
        np.testing.assert_allclose(results["red to blue ratio"].data[0], values[4] / values[0], rtol=1e-5)
