"""This module explains common label keywords, each in a line."""

_LINES = """
PDS_VERSION_ID: The edition of the PDS standard that the label follows.
RECORD_TYPE: Whether the file is cut into records of one length, into lines of text, or not at all.
RECORD_BYTES: The length of one record; pointers without a unit count in these.
FILE_RECORDS: How many records the file should have.
LABEL_RECORDS: How many records at the start of the file the label takes up.
FILE_NAME: The file that this part of the label describes.
^STRUCTURE: A separate file whose statements belong at this point of the label.
DATA_SET_ID: The archived collection that the product belongs to.
PRODUCT_ID: The product's permanent name, unique within its data set.
PRODUCT_TYPE: How far the data are processed; EDR is raw, RDR reduced.
PRODUCT_VERSION_ID: Which revision of the product this is.
PRODUCT_CREATION_TIME: When the file was made on Earth, in UTC.
SOURCE_PRODUCT_ID: The products that this one was made from.
RELEASE_ID: The delivery in which the product first reached the archive.
OBSERVATION_ID: The observation that the product is part of.
SEQUENCE_ID: The uplinked sequence of commands that took the data.
RATIONALE_DESC: Why the team asked for this observation.
MISSION_PHASE_NAME: The stage of the mission when the data were taken.
INSTRUMENT_ID: The instrument's short name.
INSTRUMENT_HOST_ID: The spacecraft's short name; MER1 is Opportunity and MER2 is Spirit.
INSTRUMENT_SERIAL_NUMBER: Which physical unit took the data.
INSTRUMENT_TEMPERATURE: Sensor readings, in the order of INSTRUMENT_TEMPERATURE_NAME.
TARGET_NAME: The body, or the calibration source, that was observed.
START_TIME: When the observation began, in UTC.
STOP_TIME: When the observation ended, in UTC.
EARTH_RECEIVED_START_TIME: When the first of the data reached a ground station.
SPACECRAFT_CLOCK_START_COUNT: The on-board clock, in seconds, when the observation began.
SPACECRAFT_CLOCK_STOP_COUNT: The on-board clock, in seconds, when the observation ended.
PLANET_DAY_NUMBER: The sol: Martian days counted from the landing.
LOCAL_TRUE_SOLAR_TIME: The time that a sundial at the rover would show, in 24ths of a sol.
SOLAR_LONGITUDE: The season, as an angle along Mars's orbit; 0° starts northern spring.
ORBIT_NUMBER: Which revolution about the planet the spacecraft was on.
ROVER_MOTION_COUNTER: Counts of site, drive and joint moves; equal counts mean that nothing moved.
EXPOSURE_DURATION: How long the detector gathered light.
FILTER_NAME: The filter that the light came through.
FILTER_NUMBER: The position of the filter wheel.
CENTER_FILTER_WAVELENGTH: The middle of the filter's pass band.
INST_CMPRS_MODE: A code for how the data were compressed on board.
INST_CMPRS_NAME: How the data were compressed on board.
INST_CMPRS_QUALITY: The setting of a lossy compression; higher keeps more detail.
SAMPLE_BIT_MODE_ID: The table that squeezed the detector's values into fewer bits.
DARK_LEVEL_CORRECTION: The level, in DN, that processing took off as signal without light.
FLAT_FIELD_CORRECTION_FLAG: Whether uneven response across the frame has been divided out.
SHUTTER_EFFECT_CORRECTION_FLAG: Whether the smear from reading out the sensor has been taken off.
RADIANCE_SCALING_FACTOR: Multiply stored values by this, then add RADIANCE_OFFSET.
RADIANCE_OFFSET: Add this after multiplying by RADIANCE_SCALING_FACTOR.
MODEL_TYPE: The kind of camera model: CAHV is a pinhole, and CAHVOR adds lens distortion.
ORIGIN_OFFSET_VECTOR: Where this frame's origin lies in its reference frame, in metres.
ORIGIN_ROTATION_QUATERNION: The turn from this frame to its reference frame, scalar first.
SOLAR_AZIMUTH: The Sun's bearing, clockwise from north.
SOLAR_ELEVATION: The Sun's height above the horizon.
LINES: The image's height in pixels.
LINE_SAMPLES: The image's width in pixels.
BANDS: How many colours or spectral planes the image has.
BAND_STORAGE_TYPE: Whether the bands follow one another whole, line by line or pixel by pixel.
SAMPLE_TYPE: How each pixel's number is written, including its byte order.
SAMPLE_BITS: The room that each pixel takes, in bits.
SAMPLE_BIT_MASK: Which of a pixel's bits carry its value.
FIRST_LINE: The sensor line at which this sub-frame starts, counted from 1.
FIRST_LINE_SAMPLE: The sensor column at which this sub-frame starts, counted from 1.
LINE_PREFIX_BYTES: Bytes before each line that are not pixels.
LINE_SUFFIX_BYTES: Bytes after each line that are not pixels.
SCALING_FACTOR: Multiply stored values by this, then add OFFSET, for physical values.
OFFSET: Add this after multiplying by SCALING_FACTOR.
MISSING_CONSTANT: The stored value that means no data arrived.
INVALID_CONSTANT: The stored value that means the data are not usable.
ENCODING_TYPE: How the file is compressed.
CHECKSUM: A sum of the data, by which to detect damage.
AXIS_NAME: The cube's axes, the one that changes fastest in the file first.
CORE_ITEMS: The cube's length along each axis of AXIS_NAME.
CORE_ITEM_TYPE: How each of the cube's numbers is written.
CORE_MULTIPLIER: Multiply stored values by this, then add CORE_BASE.
CORE_BASE: Add this after multiplying by CORE_MULTIPLIER.
CORE_NULL: The stored value, often given as a bit pattern, that means no data.
SUFFIX_ITEMS: How many planes of side data follow the core along each axis.
SUFFIX_BYTES: The room that each value of a suffix plane takes.
BAND_SUFFIX_NAME: The back-planes: values that each spectrum carries after its last band.
BAND_BIN_CENTER: The wavelength or wavenumber at the middle of each band.
INST_CMD_DWELL: How many spectra were commanded at each pointing.
INST_CMD_CO_ADD: How many spectra were averaged on board into each one sent.
INST_FIELD_OF_VIEW: The angle that one spectrum covers.
INTERCHANGE_FORMAT: Whether the object is binary or text.
ROWS: How many rows the table has.
COLUMNS: How many columns the table should define.
ROW_BYTES: The length of one row.
DATA_TYPE: How the column's values are written, including their byte order.
START_BYTE: Where the column begins in its row, counted from 1.
BYTES: The length of this column or object.
ITEMS: How many values the column holds in each row.
ITEM_OFFSET: The bytes from the start of one item to the start of the next.
MAP_PROJECTION_TYPE: How the curved surface was laid flat.
MAP_SCALE: The ground that one pixel spans, where the projection is true.
MAP_RESOLUTION: Pixels to one degree, where the projection is true.
CENTER_LATITUDE: The projection's reference latitude, which need not lie in the image.
CENTER_LONGITUDE: The projection's reference longitude, which need not lie in the image.
LINE_PROJECTION_OFFSET: Lines from the image's first pixel to the projection's origin.
SAMPLE_PROJECTION_OFFSET: Samples from the image's first pixel to the projection's origin.
A_AXIS_RADIUS: The equatorial radius that the projection uses.
C_AXIS_RADIUS: The polar radius that the projection uses.
INCIDENCE_ANGLE: The angle of the Sun from straight overhead.
EMISSION_ANGLE: The angle of the spacecraft from straight overhead.
PHASE_ANGLE: The angle between the Sun and the spacecraft, seen from the ground.
NORTH_AZIMUTH: Where north lies in the picture, clockwise from the right.
SUB_SOLAR_AZIMUTH: Where the Sun lies in the picture, clockwise from the right.
MRO:MINIMUM_STRETCH: The stored value that the team suggests showing as black.
MRO:MAXIMUM_STRETCH: The stored value that the team suggests showing as white.
"""
_GLOSSARY = dict(line.split(": ", 1) for line in _LINES.strip().splitlines())


def explain(keyword: str) -> str:
    """Return a line that explains a keyword, or an empty string if it is not a common one."""
    pointer = ""
    if keyword.startswith("^"):
        pointer = f"Where {keyword[1:]} is: a file, a record or a byte, counted from 1."
    return _GLOSSARY.get(keyword.upper(), pointer)
