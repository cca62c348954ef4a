"""Calibrated radiance: B(target) + (signal − target's signal) / response."""

from pathlib import Path

import numpy as np

from mertools_gui.instruments.minites.instrument import Level
from mertools_gui.instruments.minites.steps import response as sources
from mertools_gui.instruments.minites.steps.common import SpectrometerProduct, need_level, past, wavenumbers
from mertools_gui.instruments.minites.steps.target import compare_with_target
from mertools_gui.model.errors import Refusal
from mertools_gui.model.parameter import Kind, Parameter
from mertools_gui.model.planck import PER_WAVENUMBER
from mertools_gui.model.result import Result
from mertools_gui.model.step import Step
from mertools_gui.model.table import ArrayTable
from mertools_gui.model.wording import counted


def radiance(
    product: SpectrometerProduct,
    result: Result,
    source: str,
    response: Path | None,
    rdr: Path | None,
    external: Path | None,
    external_temperature: float | None,
    target_temperature: float | None,
    flip: str,
) -> Result:
    need_level(product, result, Level.SIGNAL)
    channels = wavenumbers(result).ravel()
    comparison = compare_with_target(product, result, flip, target_temperature)
    if source == "auto":
        source = (
            "file"
            if response
            else "rdr"
            if rdr
            else "external"
            if external or external_temperature
            else "estimate"
        )
    if source == "file":
        if response is None:
            raise Refusal("choose the response file, with columns of wavenumber and response")
        gain, origin = (
            sources.response_from_file(response, channels),
            f"response from the file {response.name}",
        )
    elif source == "rdr":
        if (rdr := rdr or product.sibling("RDR")) is None:
            raise Refusal("this observation's RDR is not in the same folder; choose an RDR")
        gain = sources.response_from_rdr(product, result, rdr, flip, target_temperature)
        origin = f"response derived from the archived RDR {rdr.name}"
    elif source == "external":
        if external_temperature is None:
            raise Refusal("the external target's sensors failed on the first night; type its temperature")
        gain = sources.response_from_external(
            product, result, external, external_temperature, flip, target_temperature
        )
        origin = (
            f"response from the external target at {external_temperature:g} "
            f"K in {(external or product.path).name}"
        )
    else:
        gain = sources.estimate_response(comparison.looks, channels)
        origin = "approximate: response estimated from the internal target and the detector's temperature"
    gain = np.where(np.isfinite(gain) & (gain != 0), gain, np.nan)
    if np.isnan(gain).all():
        raise Refusal("the response has no usable value at any channel")
    values = comparison.excess / gain.astype(np.float32)[:, None, None]
    values += comparison.target_radiance
    remark = f"{origin}; {counted(len(comparison.looks.icks), 'group')} of calibration looks"
    if uncovered := int(np.isnan(gain).sum()):
        remark += f"; no response at {counted(uncovered, 'channel')}"
    return result.then(
        values,
        remark,
        quantity="Radiance",
        unit=PER_WAVENUMBER,
        found={"rdr": rdr} if source == "rdr" else {},
        state={"level": Level.RADIANCE, "is_approximate": source == "estimate"},
        tables={"response": ArrayTable.of({"wavenumber": channels, "response": gain})},
    )


def _kelvin(name: str, help_: str, only_with: tuple[str, ...] = ()) -> Parameter:
    return Parameter(name, Kind.NUMBER, help_, unit="K", minimum=100, maximum=400, only_with=only_with)


RADIANCE = Step(
    "radiance",
    "Radiance",
    "Calibrate against the internal target, interpolated in time.",
    radiance,
    (
        Parameter(
            "source",
            Kind.CHOICE,
            "Where the response comes from; auto takes the first that is given below, and else estimates it.",
            "auto",
            choices=("auto", "file", "rdr", "external", "estimate"),
        ),
        Parameter(
            "response",
            Kind.FILE,
            "A text file with columns of wavenumber and response.",
            only_with=("source", "auto", "file"),
        ),
        Parameter(
            "rdr",
            Kind.FILE,
            "An archived RDR with its EDR beside it; by default this observation's.",
            only_with=("source", "auto", "rdr"),
        ),
        Parameter(
            "external",
            Kind.FILE,
            "An EDR of the external target; by default this one.",
            only_with=("source", "auto", "external"),
        ),
        _kelvin("external_temperature", "The external target's temperature.", ("source", "auto", "external")),
        _kelvin("target_temperature", "The internal target's, in place of the telemetry's."),
        Parameter(
            "flip",
            Kind.CHOICE,
            "Phase correction drops the sign, which is negative for what is colder than the instrument.",
            "none",
            choices=("none", "scene", "target", "both"),
        ),
    ),
    lambda product: past(product, Level.SIGNAL),
)
