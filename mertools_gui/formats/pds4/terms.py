"""This module translates a PDS4 label's observation and camera into the PDS3 keywords that families know."""

from typing import Any

from mertools_gui.formats.pds4.tree import Element
from mertools_gui.model.label import Block, build_block, strip_namespace

# The first of each that the label has.
_ANYWHERE = {
    "START_TIME": ("start_date_time",),
    "LOCAL_TRUE_SOLAR_TIME": ("local_true_solar_time", "start_local_true_solar_time"),
    "SOLAR_LONGITUDE": ("solar_longitude", "start_solar_longitude"),
    "PLANET_DAY_NUMBER": ("sol_number", "start_sol_number", "planet_day_number"),
    "PRODUCT_TYPE": ("product_type", "product_type_name", "processing_level"),
    "SEQUENCE_ID": ("sequence_id",),
    "OBSERVATION_ID": ("observation_id",),
    "SPACECRAFT_CLOCK_START_COUNT": ("spacecraft_clock_start_count", "spacecraft_clock_start"),
    "PRODUCT_TITLE": ("title",),
}
_INSTRUMENT_STATE = ("exposure_duration", "filter_name", "filter_number")
_PANORAMA = (
    "start_azimuth",
    "stop_azimuth",
    "reference_azimuth",
    "minimum_elevation",
    "maximum_elevation",
    "zero_elevation_line",
)
_ROVER_FRAMES = ("ROVER_NAV_FRAME", "ROVER_FRAME", "LANDER_FRAME")
_MODEL_PARTS = (
    ("Vector_Center",),
    ("Vector_Axis",),
    ("Vector_Horizontal",),
    ("Vector_Vertical",),
    ("Vector_Optical", "Optical_Terms"),
    ("Radial_Terms",),
    ("Entrance_Terms",),
)


def pds3_terms(root: Block) -> Block:
    """Return a block of PDS3 keywords for what a PDS4 label says of its observation."""
    assert isinstance(root, Element)

    def first(*names: str) -> Any:
        return next((statement.value for statement in map(root.anywhere, names) if statement), None)

    components = {
        component.text("type").upper(): component.text("name")
        for component in root.block("Observing_System").blocks()[::-1]
    }
    identifier = str(first("logical_identifier") or "").split(":")
    counters = root.block("Motion_Counter").blocks("Motion_Counter_Index")
    return build_block(
        "",
        build_block("INSTRUMENT_STATE_PARMS", **{name.upper(): first(name) for name in _INSTRUMENT_STATE}),
        build_block("SITE_DERIVED_GEOMETRY_PARMS", **_solar_angles(root)),
        *_camera_blocks(root),
        *_panorama_blocks(root),
        PRODUCT_ID=identifier[-1].upper(),
        DATA_SET_ID=":".join(identifier[:-1]),
        INSTRUMENT_HOST_NAME=components.get("HOST") or components.get("SPACECRAFT"),
        INSTRUMENT_NAME=components.get("INSTRUMENT"),
        INSTRUMENT_ID=components.get("INSTRUMENT"),
        MISSION_NAME=root.block("Investigation_Area").text("name"),
        TARGET_NAME=root.block("Target_Identification").text("name"),
        ROVER_MOTION_COUNTER=[counter.number("index_value_number") for counter in counters] or None,
        **{keyword: first(*names) for keyword, names in _ANYWHERE.items()},
    )


def _frame_of(block: Block) -> str:
    reference = block.block("Local_Internal_Reference").text("local_identifier_reference")
    return reference or block.block("Coordinate_Space_Indexed").text("coordinate_space_frame_type")


def _solar_angles(root: Block) -> dict[str, Any]:
    """Return the Sun's azimuth and elevation in the site frame, if the label gives them."""
    for block in root.block("Geometry_Lander").blocks("Derived_Geometry"):
        if _frame_of(block).upper().startswith("SITE") and block.statement("solar_elevation"):
            return {name.upper(): block.get(name) for name in ("solar_azimuth", "solar_elevation")}
    return {}


def _values(block: Block, name: str = "") -> list[Any]:
    return [statement.value for statement in block.statements(name)] if isinstance(block, Element) else []


def _model_component(model: Block, names: tuple[str, ...]) -> list[Any] | None:
    """Return up to four values from the first of these blocks that has any."""
    for name in names:
        if values := _values(model.block(name)):
            return values[:4]
    return None


def _camera_blocks(root: Block) -> list[Block]:
    """Return the CAHV-family camera model as a PDS3 group, and the rover's pose if it is given."""
    if not (model := root.block("Camera_Model_Parameters")):
        return []
    parts = [_model_component(model, names) for names in _MODEL_PARTS]
    block_names = (strip_namespace(block.name) for block in model.blocks())
    kind = next((name[: -len("_Model")] for name in block_names if name.startswith("CAHV")), "")
    fisheye = model.block("CAHVORE_Model")
    components = [*parts, fisheye.number("cahvore_model_type"), fisheye.number("cahvore_model_parameter")]
    group = build_block(
        "GEOMETRIC_CAMERA_MODEL",
        MODEL_TYPE=model.text("model_type") or kind,
        **_reference_keywords(model),
        **{f"MODEL_COMPONENT_{at}": part for at, part in enumerate(components, 1)},
    )
    return [group, _rover_system(root, _frame_of(model))]


def _reference_keywords(block: Block) -> dict[str, Any]:
    indices = block.block("Coordinate_Space_Indexed").blocks("Coordinate_Space_Index")
    return {
        "REFERENCE_COORD_SYSTEM_NAME": _frame_of(block),
        "REFERENCE_COORD_SYSTEM_INDEX": [index.number("index_value_number") for index in indices] or None,
    }


def _panorama_blocks(root: Block) -> list[Block]:
    """Return the projection and surface of a rover panorama as PDS3 groups, with its size and the pose."""
    if not (lander := root.block("Map_Projection_Lander")):
        return []
    kind = lander.text("lander_map_projection_name")
    terms = lander.block(kind.replace(" ", "_"))
    scales = [
        terms.get(name) for name in ("pixel_scale_x", "pixel_scale_y", "pixel_scale") if terms.get(name)
    ]
    projection = build_block(
        "SURFACE_PROJECTION_PARMS",
        MAP_PROJECTION_TYPE=kind,
        MAP_RESOLUTION=scales or None,
        PROJECTION_ORIGIN_VECTOR=_values(terms.block("Vector_Projection_Origin")) or None,
        LINE_PROJECTION_OFFSET=terms.block("Pixel_Position_Nadir_Polar").get("line"),
        SAMPLE_PROJECTION_OFFSET=terms.block("Pixel_Position_Nadir_Polar").get("sample"),
        **{name.upper(): terms.get(name) for name in _PANORAMA},
        **_reference_keywords(lander),
    )
    model = root.block("Surface_Model_Parameters")
    surface = build_block(
        "SURFACE_MODEL_PARMS",
        SURFACE_MODEL_TYPE=model.text("surface_model_type"),
        SURFACE_NORMAL_VECTOR=_values(model.block("Vector_Surface_Normal")) or None,
        SURFACE_GROUND_LOCATION=_values(model.block("Vector_Surface_Ground_Location")) or None,
        **_reference_keywords(model),
    )
    array = root.block("Array_3D_Image") or root.block("Array_2D_Image")
    sizes = {axis.text("axis_name").upper(): axis.integer("elements") for axis in array.blocks("Axis_Array")}
    image = build_block("IMAGE", LINES=sizes.get("LINE"), LINE_SAMPLES=sizes.get("SAMPLE"))
    return [projection, surface, image, _rover_system(root, _frame_of(lander))]


def _rover_system(root: Block, frame: str) -> Block:
    """Return the pose in the site of this frame or, if it is a level one itself, that of the rover."""
    is_level = frame.upper().startswith(("SITE", "LOCAL_LEVEL"))
    for space in root.block("Geometry_Lander").blocks("Coordinate_Space_Definition"):
        names = _values(space, "local_identifier")
        names.append(_frame_of(space.block("Coordinate_Space_Present")))
        rotation = space.block("Quaternion_Plus_Direction") or space.block("Quaternion_1")
        quaternion = [rotation.number(name) for name in ("qcos", "qsin1", "qsin2", "qsin3")]
        is_from_site = _frame_of(space.block("Coordinate_Space_Reference")).upper().startswith("SITE")
        rover_name = next((name for name in map(str, names) if name.upper().startswith(_ROVER_FRAMES)), "")
        is_wanted = bool(rover_name) if is_level else frame in names
        if is_wanted and is_from_site and None not in quaternion:
            if rotation.text("rotation_direction").lower() in ("reverse", "reference to present"):
                quaternion[1:] = [-(part or 0) for part in quaternion[1:]]
            return build_block(
                "ROVER_COORDINATE_SYSTEM",
                COORDINATE_SYSTEM_NAME=rover_name,
                ORIGIN_ROTATION_QUATERNION=quaternion,
                ORIGIN_OFFSET_VECTOR=_values(space.block("Vector_Origin_Offset")) or None,
            )
    return Block()
