"""Camera models, against their equations in the form that JPL gives them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from mertools_gui import ProductError, open_product
from mertools_gui.analysis.numerics.resampling import resample
from mertools_gui.model.geometry.camera import CameraModel
from tests.support import pds3

A, RIGHT, DOWN = Rotation.from_euler("ZYX", [40, -25, 5], degrees=True).as_matrix().T
C, H, V = np.array([0.4, -0.1, -1.2]), 900 * RIGHT + 510 * A, 910 * DOWN + 490 * A
OPTICAL, R, E = (A + 0.02 * RIGHT) / np.hypot(1, 0.02), (0.01, -0.1, 0.05), (0.02, 0.01, 0.005)
POINT = C + 0.6 * A + 0.38 * RIGHT - 0.22 * DOWN
CAHV, CAHVOR = CameraModel(C, A, H, V), CameraModel(C, A, H, V, OPTICAL, R)
ATTITUDE = Rotation.from_euler("ZYX", [100, 8, -12], degrees=True)


def through_cahv(p):
    return p @ V / (p @ A) + 1, p @ H / (p @ A) + 1


def by_the_book(camera):
    p = POINT - C
    w = p @ OPTICAL
    across = p - w * OPTICAL
    m = np.linalg.norm(across)
    if not any(camera.entrance):
        return through_cahv(p + np.polyval(camera.radial[::-1], m**2 / w**2) * across)
    angle = brentq(
        lambda t: w * np.sin(t) - m * np.cos(t) - (t - np.sin(t)) * np.polyval(E[::-1], t**2), 0.1, 1.5
    )
    lin = camera.linearity
    chi = np.tan(lin * angle) / lin if lin > 0 else np.sin(lin * angle) / lin if lin else angle
    return through_cahv(m / chi * OPTICAL + (1 + np.polyval(R[::-1], chi**2)) * across)


@pytest.mark.parametrize(
    "camera", [CAHV, CAHVOR, *(replace(CAHVOR, entrance=E, linearity=each) for each in (1, 0.37, 0, -0.4))]
)
def test_a_point_is_projected_by_the_book_and_its_ray_leads_back(camera):
    assert camera.project(POINT) == pytest.approx(by_the_book(camera), abs=1e-7)
    origin, way = camera.ray(*by_the_book(camera))
    np.testing.assert_allclose(origin + np.linalg.norm(POINT - origin) * way, POINT, atol=1e-9)
    assert not camera.project(C - A)[1] < 5000  # a fish-eye sees behind it, far outside its frame
    assert camera.pixel_angle == pytest.approx(1 / 900)


def test_distortion_never_folds_a_point_from_outside_into_the_frame():
    camera = replace(CAHVOR, radial=(0.0, -0.1, -0.01))  # it turns back at a tangent of 1.545
    inside, outside = (camera.project(C + OPTICAL + tangent * DOWN) for tangent in (1.54, 1.55))
    assert np.isfinite(inside).all()
    assert np.isnan(outside).all()
    assert np.isnan(camera.ray(9000, 500)[1]).all()
    camera = replace(CAHVOR, radial=(0.2, -0.1, 0.0))  # the slope, 1.2 - 0.3 t², is zero at 2
    inside, outside = (camera.project(C + OPTICAL + tangent * DOWN) for tangent in (1.99, 2.01))
    assert np.isfinite(inside).all()
    assert np.isnan(outside).all()


def labelled(
    folder, kind="CAHVOR", parts=(C, A, H, V, OPTICAL, R), frame="ROVER_FRAME", suffix="", is_turned=True
):
    def written(values):
        return str(tuple(map(float, values))) if np.ndim(values) else values

    components = {f"MODEL_COMPONENT_{at}": written(part) for at, part in enumerate(parts, 1)}
    head = pds3.block(
        f"GEOMETRIC_CAMERA_MODEL{suffix}", MODEL_TYPE=kind, REFERENCE_COORD_SYSTEM_NAME=frame, **components
    )
    turn = {"ORIGIN_ROTATION_QUATERNION": written(np.roll(ATTITUDE.as_quat(), 1))} if is_turned else {}
    head += pds3.block(f"ROVER_COORDINATE_SYSTEM{suffix}", ORIGIN_OFFSET_VECTOR="(5, 6, 7)", **turn)
    return open_product(pds3.image(folder, pds3.ramp(), head=f"ROVER_MOTION_COUNTER = (3, 44, 5)\n{head}"))


@pytest.mark.parametrize("suffix", ["", "_PARMS"])
def test_a_label_gives_directions_in_the_site_frame(tmp_path, suffix):
    product = labelled(tmp_path, suffix=suffix)
    x, y, z = ATTITUDE.apply((POINT - C) / np.linalg.norm(POINT - C))
    assert product.direction(*by_the_book(CAHVOR)) == pytest.approx(
        np.degrees([np.arctan2(y, x), np.arcsin(-z)])
    )
    facts = product.summary.sections["Place"]
    assert facts["Site, drive"] == "3, 44"
    assert facts["Pointing"] == "azimuth {:.1f}°, elevation {:.1f}° (site frame)".format(
        *product.direction(20.5, 30.5)
    )


@pytest.mark.parametrize(("lens", "linearity"), [(1, 1), (2, 0), (3, 0.37)])
def test_a_hazcams_lens_type(tmp_path, lens, linearity):
    camera = labelled(tmp_path, "CAHVORE", (C, A, H, V, OPTICAL, R, E, lens, 0.37)).camera
    assert camera.project(POINT) == pytest.approx(
        by_the_book(replace(CAHVOR, entrance=E, linearity=linearity))
    )


def test_a_model_in_the_site_frame_is_brought_to_the_rovers(tmp_path):
    parts = ATTITUDE.apply(C) + np.array([5, 6, 7]), *ATTITUDE.apply([A, H, V, OPTICAL]), R
    assert labelled(tmp_path, parts=parts, frame="SITE_FRAME").camera.project(POINT) == pytest.approx(
        by_the_book(CAHVOR)
    )


def test_what_a_label_lacks_is_not_guessed(tmp_path):
    assert labelled(tmp_path, parts=(C, A, H, V)).camera is None
    with pytest.raises(ProductError, match="no attitude"):
        labelled(tmp_path, is_turned=False).direction(1, 1)


def test_the_raw_navcam_frame_warps_onto_jpls_linearised_one(real):
    from mertools_gui.analysis.numerics.correlation import correlate_patches

    raw, linear = (open_product(real(f"mer_navcam_linearised_pair/*{kind}*")) for kind in ("eff", "rsl"))
    origins, ways = linear.camera.ray(*np.indices((1024, 1024)) + 1)
    warped = resample(
        raw.objects["IMAGE"].physical(), *np.subtract(raw.camera.project(origins + 1e3 * ways), 1)
    )
    patches = (
        each[0, 64:-64, 64:-64].reshape(14, 64, 14, 64).swapaxes(1, 2).reshape(-1, 64, 64)
        for each in (warped, linear.objects["IMAGE"].physical())
    )
    assert np.nanmedian(np.hypot(*correlate_patches(*patches).T)) < 0.1


@pytest.mark.parametrize(
    "pattern", ["msl_navcam*/*.LBL", "msl_labels/3423MR*", "pds4_mastcam_z*/*.xml", "pds4_insight*/*.xml"]
)
def test_each_missions_label_gives_a_camera(real, pattern):
    assert np.isfinite(open_product(real(pattern)).direction(300, 300)).all()
