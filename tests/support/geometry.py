"""Label groups that give a small product a camera model or a map."""

from tests.support import pds3


def camera_groups(focal_pixels=400.0):
    """A CAHV camera 1.5 m up, looking north-east and 30° down, on a rover that is turned by 20°."""
    axis = [0.6123724, 0.6123724, 0.5]
    right = [-0.7071068, 0.7071068, 0.0]
    down = [-0.3535534, -0.3535534, 0.8660254]
    horizontal = [focal_pixels * r + 30 * a for r, a in zip(right, axis, strict=True)]
    vertical = [focal_pixels * d + 20 * a for d, a in zip(down, axis, strict=True)]
    components = {
        f"MODEL_COMPONENT_{number}": tuple(vector)
        for number, vector in enumerate(([0, 0, -1.5], axis, horizontal, vertical), 1)
    }
    return pds3.block(
        "GEOMETRIC_CAMERA_MODEL",
        MODEL_TYPE="CAHV",
        REFERENCE_COORD_SYSTEM_NAME="ROVER_NAV_FRAME",
        **components,
    ) + pds3.block("ROVER_COORDINATE_SYSTEM", ORIGIN_ROTATION_QUATERNION=(0.9848078, 0, 0, 0.1736482))


def map_object(lines, samples):
    """A cylindrical map at 4 pixels to the degree, from 30°N and 100°E."""
    return pds3.block(
        "IMAGE_MAP_PROJECTION",
        MAP_PROJECTION_TYPE="SIMPLE_CYLINDRICAL",
        A_AXIS_RADIUS=3396,
        CENTER_LONGITUDE=180,
        MAP_RESOLUTION=4,
        MAXIMUM_LATITUDE=30,
        MINIMUM_LATITUDE=30 - lines / 4,
        WESTERNMOST_LONGITUDE=100,
        EASTERNMOST_LONGITUDE=100 + samples / 4,
        LINE_PROJECTION_OFFSET=120,
        SAMPLE_PROJECTION_OFFSET=320,
    )
