"""This module gathers the settings that a label lists by keyword into a row for each CCD."""

from collections.abc import Iterator, Sequence

import numpy as np

from mertools_gui.model.findings import Finding, Level, keyword_of
from mertools_gui.model.label import Block
from mertools_gui.model.product import Product
from mertools_gui.model.table import ArrayTable, Table

CCDS = (*(f"RED{number}" for number in range(10)), "IR10", "IR11", "BG12", "BG13")


def ccd_table(root: Block) -> Table | None:
    """Return each CCD's state, binning, TDI and processing, or None unless the label lists them by CCD.

    Binning and TDI are blank for a CCD that is not in the product, which labels mark with 0 or -9998.
    """
    settings = root.block("INSTRUMENT_SETTING_PARAMETERS")

    def counts(keyword: str) -> list[float]:
        return [float(value) if value and value > 0 else np.nan for value in settings.numbers(keyword)]

    columns: dict[str, Sequence[object]] = {
        "CCD": list(CCDS),
        "State": settings.texts("MRO:CCD_FLAG"),
        "Binning": counts("MRO:BINNING"),
        "TDI": counts("MRO:TDI"),
        "Processing": settings.texts("MRO:SPECIAL_PROCESSING_FLAG"),
    }
    whole = {name: values for name, values in columns.items() if len(values) == len(CCDS)}
    return ArrayTable.of(whole, {"TDI": "lines"}) if {"Binning", "TDI"} <= set(whole) else None


def ccd_facts(table: Table) -> dict[str, str]:
    """Return the settings of the CCDs that are in the product, with those that are alike on one line."""
    alike: dict[str, list[str]] = {}
    for ccd, binning, lines in zip(CCDS, table["Binning"], table["TDI"], strict=True):
        if binning > 0 and lines > 0:
            alike.setdefault(f"Bin {binning:g}, TDI {lines:g}", []).append(ccd)
    return {settings: ", ".join(ccds) for settings, ccds in alike.items()}


def processing_reports(product: Product) -> Iterator[Finding]:
    """Yield what the label says of CCDs that could not be calibrated in the usual way."""
    settings = product.document.root.block("INSTRUMENT_SETTING_PARAMETERS")
    flags = [flag.upper() for flag in settings.texts("MRO:SPECIAL_PROCESSING_FLAG")]
    keyword = keyword_of(settings, "MRO:SPECIAL_PROCESSING_FLAG")
    names = CCDS if len(flags) == len(CCDS) else [f"CCD {number + 1}" for number in range(len(flags))]
    special = [
        f"{name} ({flag})" for name, flag in zip(names, flags, strict=True) if flag not in ("", "NOMINAL")
    ]
    if special:
        message = f"The team gave special processing to {', '.join(special)}, so values there are less sure."
        yield Finding(Level.WARNING, "Processing", message, keyword)
    elif any(flags):
        yield Finding(Level.PASSED, "Processing", "Every CCD had the standard calibration.", keyword)
