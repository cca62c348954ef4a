"""This module holds the checks that only APXS products have."""

from mertools_gui.base.formatting import format_count
from mertools_gui.instruments.apxs.product import ApxsProduct
from mertools_gui.instruments.checks.comparing import Outcomes
from mertools_gui.model.findings import CheckOptions, Finding, Level


def check(product: ApxsProduct, options: CheckOptions) -> Outcomes:
    """Test that the memory holds a measurement, and that none has counts without a live time.

    Lost packets are filled with zeros, so a slot can be partly there.
    """
    if not product.measurements:
        return
    filled = [(slot, each) for slot, each in enumerate(product.measurements, 1) if each.holds_data]
    if not filled:
        yield Finding(Level.WARNING, "Measurements", "Every slot is empty: unused, or lost in transmission.")
        return
    broken = [
        (slot, name)
        for slot, measurement in filled
        for name, spectrum in measurement.spectra.items()
        if bool(spectrum.counts.any()) != bool(spectrum.live_seconds)
    ]
    for slot, name in broken:
        message = f"The {name} spectrum of measurement {slot} has counts or a live time, but not both."
        yield Finding(Level.WARNING, "Measurements", message)
    if not broken:
        message = f"{format_count(len(filled), 'measurement')}: each has its counts and its live time."
        yield Finding(Level.PASSED, "Measurements", message)
