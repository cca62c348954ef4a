import pytest

from mertools_gui import open_product
from mertools_gui.catalog.query import Query
from mertools_gui.catalog.scan import FolderScan
from tests.support import pds3


@pytest.mark.parametrize(
    ("host", "time", "sun"),
    [
        ("MER1", "14:10:00", "azimuth 281.7°, elevation 41.8°"),
        ("MER1", "02:00:00", None),
        ("MSL", "21:00:00", "azimuth 281.7°, elevation -41.8°"),
    ],
)
def test_mers_sun_is_above_the_horizon_by_day_whatever_its_label_says(tmp_path, host, time, sun):
    head = pds3.keywords(
        INSTRUMENT_HOST_ID=host, LOCAL_TRUE_SOLAR_TIME=f'"{time}"', ROVER_MOTION_COUNTER="(1, 2)"
    )
    head += pds3.block("SITE_DERIVED_GEOMETRY_PARMS", SOLAR_AZIMUTH=281.7, SOLAR_ELEVATION=-41.8)
    assert (
        open_product(pds3.image(tmp_path, pds3.ramp(), head=head)).summary.sections["Place"].get("Sun") == sun
    )


def test_curiositys_navcam_is_found_by_its_everyday_name(tmp_path):
    path = pds3.image(tmp_path, pds3.ramp(), head="INSTRUMENT_ID = NAV_LEFT_B\n")
    (entry,) = FolderScan(tmp_path)
    assert Query("navcam").accepts(entry, {})
    assert (entry.filter, open_product(path).summary.title) == ("L", "Navcam image")
