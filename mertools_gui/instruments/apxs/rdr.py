"""This module reads the team's X-ray RDR: a CSV with a 1-based channel column, then up to 12 spectra."""

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Location
from mertools_gui.formats.user_tables.number_file import read_number_file
from mertools_gui.instruments.apxs.layout import FIRST_CHANNEL
from mertools_gui.model.table import ArrayTable, Column, Table

_CHANNELS = 512
_HOUSEKEEPING = ("SAMPLING_DURATION", "SPECTRUM_ID", "TC_GAIN", "TC_LINEAR_TERM")


def read_xray_rdr(path: Location) -> Table:
    """Read an X-ray RDR as a table with the EDR's columns for the X-ray detector, one spectrum to a row."""
    values = read_number_file(path).values
    values = values[np.argsort(values[:, 0], kind="stable")]
    if values.shape[1] < 2 or not np.array_equal(values[:, 0], np.arange(1, _CHANNELS + 1)):
        raise ProductError(
            path,
            "is not a whole APXS X-ray RDR: its first column should "
            f"count the channels from 1 to {_CHANNELS}",
        )
    spectra = values[:, 1:].T
    is_count = (spectra >= 0) & (spectra < 2**53) & (spectra == np.round(spectra))
    faults = np.argwhere(~is_count)
    if len(faults):
        column, channel = faults[0]
        raise ProductError(
            path,
            f"channel {channel + 1} of spectrum {column + 1} is {spectra[column, channel]:g}, "
            "which is not a count",
        )
    spectra = spectra.astype(np.int64)
    arrays = {f"XRAY_{word}": spectra[:, index] for index, word in enumerate(_HOUSEKEEPING)}
    arrays |= {"XRAY_COUNTS": spectra[:, FIRST_CHANNEL:-1], "XRAY_OVERFLOWS": spectra[:, -1]}
    columns = [Column(name, array.shape[1] if array.ndim > 1 else None) for name, array in arrays.items()]
    return ArrayTable(columns, arrays)
