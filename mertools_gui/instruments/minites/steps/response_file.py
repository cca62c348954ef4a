"""This module reads the instrument's response from a text file."""

import re
import unicodedata

import numpy as np

from mertools_gui.base.errors import ProductError
from mertools_gui.base.files.text import read_text
from mertools_gui.base.location import Location
from mertools_gui.formats.user_tables.number_file import read_number_file
from mertools_gui.formats.user_tables.spectrum import measured_rows
from mertools_gui.instruments.minites.instrument import CHANNEL_SPACING
from mertools_gui.instruments.minites.settings import InstrumentSettings
from mertools_gui.instruments.minites.steps.response import InstrumentResponse
from mertools_gui.model.identity import MerRover
from mertools_gui.model.values import Array

_ROVER_PATTERNS = {
    MerRover.OPPORTUNITY: r"\b(?:Opportunity|MER[-_ ]?[1B])\b",
    MerRover.SPIRIT: r"\b(?:Spirit|MER[-_ ]?[2A])\b",
    MerRover.TEST_BED_1: r"\bSIM[-_ ]?1\b",
    MerRover.TEST_BED_2: r"\bSIM[-_ ]?2\b",
}
_SETTING_PATTERNS = {
    "gain_state": re.compile(r"\b(low|high)[ _]gain\b", re.I),
    "field_of_view": re.compile(r"\b(?:8|20) mrad\b", re.I),
}
# As `InstrumentResponse.table` writes them. A spreadsheet may change the decimal mark.
_ESTIMATE_PATTERN = re.compile(r"\bsensor estimate\b", re.I)
_ERROR_PATTERN = re.compile(r"\brelative error (\d+[.,]\d+)", re.I)


def _rover_named_in(heading: str) -> MerRover | None:
    """Return the one rover that a response's heading names, by name or by number, however it is spaced."""
    text = unicodedata.normalize("NFKC", heading)
    named = {rover for rover, pattern in _ROVER_PATTERNS.items() if re.search(pattern, text, re.I)}
    return named.pop() if len(named) == 1 else None


def response_from_file(path: Location, channels: Array, keeps_sign: bool) -> InstrumentResponse:
    """Read a response from a text file, at the wavenumbers `channels` (cm⁻¹).

    `keeps_sign` leaves a negative response as it is, for an explicit flip to go with.
    """
    values = _read_response(path, channels)
    notes: tuple[str, ...] = ()
    if not keeps_sign and (values < 0).any():
        is_inverted = not (values > 0).any()
        values = -values if is_inverted else np.where(values > 0, values, np.nan)
        outcome = "its size was used" if is_inverted else "those channels were left blank"
        notes = (f"{path.name} holds a negative response; {outcome}.",)
    heading = read_text(path)[:1000]
    matches = {key: pattern.search(heading) for key, pattern in _SETTING_PATTERNS.items()}
    rover = _rover_named_in(heading)
    settings = InstrumentSettings(
        rover, **{key: match[match.lastindex or 0] for key, match in matches.items() if match}
    )
    is_estimate = bool(_ESTIMATE_PATTERN.search(heading))
    error = _ERROR_PATTERN.search(heading)
    origin = "approximate: estimated response" if is_estimate else "response"
    return InstrumentResponse(
        np.where(values != 0, values, np.nan),
        f"{origin} from the file {path.name}",
        settings,
        notes,
        file_name=path.name,
        error=float(error[1].replace(",", ".")) if error else 0.0,
        is_estimate=is_estimate,
    )


def _read_response(path: Location, channels: Array) -> Array:
    """Return the file's response, interpolated linearly, with NaN at the channels that it does not cover."""
    file = read_number_file(path)
    wavenumber_column = file.column("wavenumber", "cm1", "cm^1")
    response_column = file.column("response", "irf")
    if wavenumber_column is None or response_column is None or wavenumber_column == response_column:
        if len(file.names) != 2:
            file.check_heading()
            raise ProductError(
                path, f"has {len(file.names)} columns; name two of them wavenumber and response"
            )
        if wavenumber_column is None:
            wavenumber_column = 0 if response_column is None else 1 - response_column
        response_column = 1 - wavenumber_column
    rows = np.unique(
        np.column_stack(
            measured_rows(file.values[:, wavenumber_column], file.values[:, response_column])[:2]
        ),
        axis=0,
    )
    repeated = rows[1:, 0][np.diff(rows[:, 0]) == 0]
    if len(repeated):
        raise ProductError(path, f"gives two responses at {repeated[0]:g} cm⁻¹; remove one")
    # Files round their wavenumbers, so a channel just past either end still counts as covered.
    covered = (channels > rows[0, 0] - CHANNEL_SPACING / 10) & (channels < rows[-1, 0] + CHANNEL_SPACING / 10)
    if not covered.any():
        raise ProductError(
            path,
            f"covers {rows[0, 0]:g} to {rows[-1, 0]:g}, and the channels lie at "
            f"{channels[0]:.0f} to {channels[-1]:.0f} cm⁻¹",
        )
    return np.where(covered, np.interp(channels, *rows.T), np.nan)
