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
    """Return the CAHV-family camera model as a PDS3 group, and the rover's rotation if it is given."""
    if not (model := root.block("Camera_Model_Parameters")):
        return []
    parts = [_model_component(model, names) for names in _MODEL_PARTS]
    block_names = (strip_namespace(block.name) for block in model.blocks())
    kind = next((name[: -len("_Model")] for name in block_names if name.startswith("CAHV")), "")
    fisheye = model.block("CAHVORE_Model")
    frame = _frame_of(model)
    components = [*parts, fisheye.number("cahvore_model_type"), fisheye.number("cahvore_model_parameter")]
    blocks = [
        build_block(
            "GEOMETRIC_CAMERA_MODEL",
            MODEL_TYPE=model.text("model_type") or kind,
            REFERENCE_COORD_SYSTEM_NAME=frame,
            **{f"MODEL_COMPONENT_{at}": part for at, part in enumerate(components, 1)},
        )
    ]
    for space in root.block("Geometry_Lander").blocks("Coordinate_Space_Definition"):
        names = _values(space, "local_identifier")
        names.append(_frame_of(space.block("Coordinate_Space_Present")))
        rotation = space.block("Quaternion_Plus_Direction") or space.block("Quaternion_1")
        quaternion = [rotation.number(name) for name in ("qcos", "qsin1", "qsin2", "qsin3")]
        is_from_site = _frame_of(space.block("Coordinate_Space_Reference")).upper().startswith("SITE")
        if frame in names and is_from_site and None not in quaternion:
            if rotation.text("rotation_direction").lower() in ("reverse", "reference to present"):
                quaternion[1:] = [-(part or 0) for part in quaternion[1:]]
            return [*blocks, build_block("ROVER_COORDINATE_SYSTEM", ORIGIN_ROTATION_QUATERNION=quaternion)]
    return blocks
