import numpy as np
import pytest
from scipy import ndimage

from mertools_gui.analysis.numerics.correlation import correlate_patches
from mertools_gui.analysis.numerics.resampling import downsample_by_two, interpolate_mesh, make_mesh, resample
from mertools_gui.instruments.common.synthetic import fractal


def test_resampling_agrees_with_scipy_and_gives_nothing_outside():
    rng = np.random.default_rng(0)
    values, places = rng.random((2, 30, 50)), rng.uniform(-3, 53, (2, 300, 200))
    expected = [ndimage.map_coordinates(band, places, order=1, cval=np.nan) for band in values]
    np.testing.assert_allclose(resample(values, *places), expected, atol=1e-4)


def test_a_mesh_is_exact_for_a_plane_and_halving_takes_means():
    lines, samples = make_mesh((21, 35), 8)
    down, across = np.indices((21, 35))
    np.testing.assert_allclose(plane := interpolate_mesh(3 * lines - samples, 8, (21, 35)), 3 * down - across)
    np.testing.assert_allclose(downsample_by_two(plane), plane[:20:2, :34:2] + 1)


@pytest.mark.parametrize("shift", [(0.3, -0.45), (-4.2, 2.7)])
def test_a_shift_is_found_to_a_tenth_of_a_pixel_and_none_between_strangers(shift):
    scene = fractal(np.random.default_rng(0), (256, 256), 1.0)
    moved = np.fft.ifft2(ndimage.fourier_shift(np.fft.fft2(scene), shift)).real
    first, second = (
        each.reshape(8, 32, 8, 32).swapaxes(1, 2).reshape(-1, 32, 32) for each in (scene, 3 * moved + 9)
    )
    assert np.nanmedian(correlate_patches(first, second), axis=0) == pytest.approx(shift, abs=0.1)
    assert np.isnan(correlate_patches(first, second[::-1])).mean() > 0.8
