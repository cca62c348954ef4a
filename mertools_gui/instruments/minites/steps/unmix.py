"""This module finds mineral shares, by linear unmixing with the user's library of emissivity spectra."""

from collections.abc import Sequence

import numpy as np

from mertools_gui.analysis.spectra.unmixing import MixtureModel
from mertools_gui.base.errors import Refusal
from mertools_gui.base.formatting import format_count
from mertools_gui.base.location import Location
from mertools_gui.instruments.minites.end_members import read_end_members
from mertools_gui.instruments.minites.instrument import CO2_CENTRE, ProcessingLevel
from mertools_gui.instruments.minites.steps.common import SpectrometerProduct, level_of, scaled_values
from mertools_gui.model.axis import Axis
from mertools_gui.model.quantity import Quantity
from mertools_gui.model.steps.cube_result import CubeResult, FittedModel
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step
from mertools_gui.model.values import Array, ValueInfo

_CO2_REACH = 74  # cm⁻¹
_OPEN_SHARE = 0.2
_LEAST_NOISE = 1e-3
_BLACK_BODY = "black body"
RMS = "RMS"


def _build_mixture(
    axis: Axis, library: Location, atmosphere: Location | None, holds: str, span: Sequence[float]
) -> tuple[MixtureModel, list[str], list[str]]:
    """Return the library's mixture model for the span (cm⁻¹), the names of its free shapes, and notes."""
    wanted = (
        (axis.values >= min(span))
        & (axis.values <= max(span))
        & (np.abs(axis.values - CO2_CENTRE) > _CO2_REACH)
    )
    members, shapes, notes = read_end_members(library, atmosphere, axis, wanted, holds)
    fitted = wanted & np.isfinite([entry.values for entry in (*members, *shapes)]).all(axis=0)
    shortest = min((*members, *shapes), key=lambda entry: np.isfinite(entry.values[wanted]).sum()).name
    if fitted.sum() < max(wanted.sum() / 2, len(shapes) + 4):
        raise Refusal(
            f"the library covers only {fitted.sum()} of the {wanted.sum()} channels to fit; "
            f"{shortest} is the shortest"
        )
    if lost := int(wanted.sum() - fitted.sum()):
        notes.append(
            f"{format_count(lost, 'channel')} could not be fitted, as the library lacks them; {shortest} "
            "is the shortest."
        )
    if len(members) + len(shapes) >= fitted.sum():
        notes.append(
            f"The library has {len(members):,} end-members for {fitted.sum()} channels, so many mixtures fit "
            "about equally well, and slowly. Choose fewer to get shares that mean something."
        )
    member_names = [entry.name for entry in members]
    groups = [group for group in dict.fromkeys(entry.group for entry in members) if group]
    group_rows = [[entry.group == group for entry in members] for group in groups]
    sums = np.vstack([np.eye(len(members)), *group_rows])
    free = np.column_stack([np.ones(len(axis.values)), *(entry.values for entry in shapes)])
    names = (*member_names, *(f"{group} group" if group in member_names else group for group in groups))
    mixture = MixtureModel(np.column_stack([entry.values for entry in members]), free, fitted, names, sums)
    return mixture, [_BLACK_BODY, *(entry.name for entry in shapes)], notes


def unmix(
    product: SpectrometerProduct,
    result: CubeResult,
    library: Location | None,
    folder: Location | None,
    atmosphere: Location | None,
    holds: str,
    span: Sequence[float],
) -> CubeResult:
    """Fit each emissivity spectrum with the library's end-members.

    Each share, its error, the RMS of the residual and the weight of each free shape become back-planes.
    """
    if level_of(product, result) is not ProcessingLevel.EMISSIVITY:
        raise Refusal("the data are not emissivity; put emissivity before it")
    library_path = library or folder
    if library_path is None:
        raise Refusal("choose a library of your own: a table, or a folder of spectra")
    mixture, shapes, notes = _build_mixture(result.spectral_axis, library_path, atmosphere, holds, span)
    values = scaled_values(result)
    planes = result.planes.copy()
    solution = mixture.unmix(values.reshape(len(values), -1).T)

    def add_plane(name: str, title: str, plane: Array) -> None:
        if name in planes:
            raise Refusal(f"the name {name} is taken by a back-plane; rename that end-member")
        planes.add(name, lambda: plane.reshape(values.shape[1:]), ValueInfo(Quantity(title)))

    for name, share in zip(mixture.names, solution.shares.T, strict=True):
        add_plane(name, f"Share of {name}", share)
    add_plane(RMS, "RMS of the residual", solution.rms)
    for name, error in zip(mixture.names, solution.errors.T, strict=True):
        add_plane(f"{name} error", f"Error of {name}'s share", error)
    for name, weight in zip(shapes, solution.free.T, strict=True):
        add_plane(name, f"Weight of {name}", weight)
    if not np.isfinite(solution.rms).any():
        raise Refusal("no spectrum has values in half the channels to fit")
    noise = float(np.nanmedian(solution.rms))
    if pairs := mixture.confusions(max(noise, _LEAST_NOISE), _OPEN_SHARE):
        listed = "; ".join(f"{first} from {second}" for first, second in pairs[:4])
        if len(pairs) > 4:
            listed += f"; and {len(pairs) - 4} more"
        notes.append(f"These spectra cannot tell {listed}. Trust their sum, and not their shares.")
    if result.alternative:
        undecided = int(np.isfinite(result.alternative.values[mixture.is_fitted]).any(axis=0).sum())
        if undecided:
            count = format_count(undecided, "spectrum", "spectra")
            notes.append(f"The shares of {count} rest on a sign that is undecided.")

    def refit(spectrum: Array) -> tuple[Array, dict[str, tuple[float, float]]]:
        single = mixture.unmix(spectrum[None])
        with_errors = zip(single.shares[0].tolist(), single.errors[0].tolist(), strict=True)
        shares = dict(zip(mixture.names, with_errors, strict=True))
        return np.where(mixture.is_fitted, single.model[0], np.nan), shares | {
            RMS: (float(single.rms[0]), np.nan)
        }

    leading = mixture.names[int(np.nan_to_num(solution.shares).std(axis=0).argmax())]
    model = np.where(mixture.is_fitted, solution.model, np.nan).T.reshape(values.shape)
    member_count = format_count(mixture.members.shape[1], "end-member")
    remark = f"{member_count} on {mixture.is_fitted.sum()} channels; median RMS {noise:.4f}"
    return result.annotated(remark, planes=planes, model=FittedModel(model, refit, leading), notes=notes)


UNMIX = Step(
    "unmix",
    "Unmix",
    "Fit each spectrum with your library's end-members. Each mineral's share becomes a map.",
    unmix,
    (
        Parameter(
            "library",
            ParameterKind.FILE,
            "A table with a column for each end-member.",
            replaces=("folder",),
            remembered=True,
        ),
        Parameter(
            "folder",
            ParameterKind.FOLDER,
            "Or a folder with a file for each; its sub-folders are groups.",
            replaces=("library",),
        ),
        Parameter("atmosphere", ParameterKind.FILE, "A table of shapes whose weights may have either sign."),
        Parameter(
            "holds",
            ParameterKind.CHOICE,
            "What the library's values are, where its files do not say.",
            "emissivity",
            choices=("emissivity", "reflectance"),
        ),
        Parameter(
            "span",
            ParameterKind.NUMBERS,
            "The range to fit, less the CO₂ band.",
            (400.0, 1600.0),
            "cm⁻¹",
            0,
            parts=("from", "to"),
        ),
    ),
    needs=("emissivity",),
)
