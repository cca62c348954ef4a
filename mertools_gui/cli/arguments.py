"""This module defines the commands and their options. Nothing here loads numpy, so help comes at once."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path

from mertools_gui.base.location import looks_like_link
from mertools_gui.base.parallel import CORES
from mertools_gui.base.version import __version__
from mertools_gui.export.formats import FIGURE_SIZES, LEAST_FIGURE_SIDE, MOST_FIGURE_SIDE, SUFFIXES

_SIZE_NAMES = ", ".join(size.name for size in FIGURE_SIZES)


def build_parser() -> ArgumentParser:
    """Build the parser of all commands. Each command is run by the module of its name."""
    parser = ArgumentParser("mertools", description="Inspect, calibrate and export Mars data from the PDS.")
    parser.add_argument("--version", action="version", version=f"MER Tools {__version__}")
    add = parser.add_subparsers(required=True, dest="command", metavar="COMMAND").add_parser
    for name, add_options, help_ in (
        ("info", _info_options, "say what products are, and what is wrong with them"),
        ("label", _label_options, "print a label, or one of its values"),
        ("check", _check_options, "test products or folders against their labels and checksums"),
        ("export", _export_options, "write a product's data or picture to a file"),
        ("batch", _batch_options, "export every product of a folder"),
        ("mosaic", _mosaic_options, "make a panorama of the frames of one rover position"),
        ("stereo", _stereo_options, "make an anaglyph, ranges or XYZ from a left and a right picture"),
        ("stack", _stack_options, "make a cube of a filter sequence, given one of its frames or all"),
        ("apxs", _apxs_options, "fit APXS EDRs, or a folder's, into one table"),
        ("download", _download_options, "save a copy of a product that lies on a server"),
    ):
        command = add(name, help=help_)
        add_options(command)
        command.add_argument(
            "--follow-links", action="store_true", help="let data files be symbolic links to anywhere"
        )
    parser.set_defaults(follow_links=False)
    samples = add("samples", help="write synthetic products of every family")
    samples.add_argument("folder", type=_output_path, metavar="FOLDER")
    samples.add_argument("--force", action="store_true", help="replace other files of the samples' names")
    return parser


def _info_options(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH")
    parser.add_argument("--json", action="store_true", help="print a JSON list, with one item for each path")
    parser.add_argument("--steps", action="store_true", help="also list each step's parameters")


def _check_options(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH")
    parser.add_argument("--json", action="store_true", help="print a JSON list, with one item for each file")
    parser.add_argument("--all", action="store_true", help="in folders too, print what passed")
    parser.add_argument("--report", type=_output_path, metavar="FILE", help="also write a .csv or .json file")
    parser.add_argument("--decode", action="store_true", help="in folders too, decode compressed MMM frames")
    parser.add_argument("--fetch", action="store_true", help="read whole files from a server")
    parser.add_argument(
        "--jobs", type=_at_least(1), default=CORES, metavar="N", help="by default, one for each core"
    )
    parser.add_argument("--force", action="store_true", help="let the report replace a read-only file")


def _download_options(parser: ArgumentParser) -> None:
    parser.add_argument("link", metavar="LINK")
    parser.add_argument("folder", type=_output_path, metavar="FOLDER")


def _label_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=("pds3", "pds4", "vicar", "isis"),
        help="which of a product's labels",
    )
    parser.add_argument("path", metavar="PATH")
    parser.add_argument("--get", metavar="KEYWORD", help="such as IMAGE.LINES or TABLE.COLUMN[3].NAME")
    parser.add_argument("--explain", action="store_true", help="say what each keyword and coded value means")
    parser.add_argument(
        "--headers", action="store_true", help="print the binary headers in place of the label"
    )


def _mosaic_options(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="FRAME")
    _output_options(parser)
    parser.add_argument(
        "--view", type=str.lower, choices=("cylindrical", "polar", "overhead"), default="cylindrical"
    )
    parser.add_argument("--degrees-per-pixel", metavar="D", help="by default, the finest frame's")
    parser.add_argument("--ground", metavar="Z", help="the ground plane's z in the rover frame, in metres")
    parser.add_argument("--origin", metavar="X,Y,Z", help="the viewpoint in the rover frame, in metres")
    parser.add_argument("--no-refine", dest="refine", action="store_false", help="keep the labels' pointing")
    parser.add_argument("--frame-recipe", type=Path, metavar="FILE", help="the steps for each frame")


def _stack_options(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="FRAME")
    _output_options(parser)
    parser.add_argument(
        "--no-align", dest="align", action="store_false", help="leave one eye's filters unmoved"
    )
    parser.add_argument(
        "--any-scene", action="store_true", help="stack frames even if they seem to show different scenes"
    )


def _apxs_options(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH")
    parser.add_argument(
        "--leave-out-flagged", action="store_true", help="do not sum flagged measurements, as in the window"
    )
    parser.add_argument(
        "--keep-unfitted",
        action="store_true",
        help="give an EDR that cannot be fitted a row, with the reason",
    )
    _output_options(parser)


def _stereo_options(parser: ArgumentParser) -> None:
    parser.add_argument("left", metavar="LEFT")
    parser.add_argument("right", metavar="RIGHT")
    _output_options(parser)


def _export_options(parser: ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH")
    _output_options(parser)


def _output_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "out", type=_output_path, metavar="OUT", help=f"its ending gives the format: {' '.join(SUFFIXES)}"
    )
    parser.add_argument("--object", metavar="NAME", help="by default, the product's main object")
    _step_options(parser)
    parser.add_argument(
        "--window", type=_window, metavar="L,S,H,W", help="0-based, in the pixels of the level"
    )
    parser.add_argument("--frame", type=_at_least(0), default=0, metavar="N", help="of a video, from 0")
    parser.add_argument(
        "--figure",
        action="store_true",
        help="write a figure as .png, .svg or .pdf, with its plot, legend, steps and any --regions",
    )
    parser.add_argument(
        "--size",
        type=_figure_size,
        metavar="NAME|WxH",
        help=f"write a figure of this size: {_SIZE_NAMES}, or millimetres; by default {FIGURE_SIZES[0].name}",
    )
    parser.add_argument(
        "--force", action="store_true", help="replace a data product or a read-only file, but never an input"
    )


def _batch_options(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER")
    parser.add_argument("out_folder", type=_output_path, metavar="OUT_FOLDER")
    parser.add_argument(
        "--format",
        required=True,
        type=_suffix,
        metavar="EXT",
        help=" ".join(suffix[1:] for suffix in SUFFIXES),
    )
    _step_options(parser)
    parser.add_argument(
        "--jobs", type=_at_least(1), default=CORES, metavar="N", help="by default, one for each core"
    )
    parser.add_argument(
        "--force", action="store_true", help="write finished outputs again; other files are never replaced"
    )
    parser.add_argument(
        "--all-frames", action="store_true", help="write every frame of a video, as NAME_frame0000 and so on"
    )
    parser.add_argument("--index", action="store_true", help="also write index.csv")
    parser.add_argument("--html", action="store_true", help="also write index.html, a contact sheet")


def _step_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--table", default="", metavar="NAME", help="a table that the steps make, such as peaks or response"
    )
    parser.add_argument(
        "--regions", type=Path, metavar="FILE", help="measure saved regions, as --table regions or profiles"
    )
    parser.add_argument(
        "--step",
        action="append",
        type=_step,
        default=[],
        metavar="NAME[:KEY=VALUE,...]",
        help="may be repeated",
    )
    parser.add_argument(
        "--recipe", type=Path, metavar="FILE", help="saved steps, which run before any --step"
    )
    parser.add_argument(
        "--level", type=_at_least(0), default=0, metavar="N", help="reduce each side by 2 to the power N"
    )


def _output_path(text: str) -> Path:
    if looks_like_link(text):
        raise ArgumentTypeError(f"{text} is a link, and outputs are written only to this computer")
    return Path(text)


def _at_least(least: int) -> Callable[[str], int]:
    """Return an argument type for whole numbers of `least` or more."""

    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f"{text!r} is not a whole number of {least} or more")
        return int(text)

    return whole_number


def _window(text: str) -> tuple[int, ...]:
    parts = text.split(",")
    if len(parts) != 4:
        raise ArgumentTypeError(f"{text!r} is not four numbers: line, sample, height, width")
    return tuple(_at_least(0)(part.strip()) for part in parts)


def _figure_size(text: str) -> tuple[float, float]:
    """Parse a preset's name or WxH into a width and a height in millimetres."""
    for size in FIGURE_SIZES:
        if text.lower() == size.name:
            return size.millimetres
    match = re.fullmatch(r"(\d+\.?\d*)[xX×](\d+\.?\d*)", text)
    if not match or not all(LEAST_FIGURE_SIDE <= float(side) <= MOST_FIGURE_SIDE for side in match.groups()):
        raise ArgumentTypeError(
            f"{text!r} is not one of {_SIZE_NAMES}, nor WxH in millimetres "
            f"from {LEAST_FIGURE_SIDE} to {MOST_FIGURE_SIDE}"
        )
    return float(match[1]), float(match[2])


def _step(text: str) -> tuple[str, dict[str, str]]:
    """Parse NAME:KEY=VALUE,... into a step's name and its parameters."""
    name, _, listed = text.partition(":")
    if not listed:
        return name.strip(), {}
    parameters = {}
    # A comma starts a new parameter only before KEY=, so that a list needs no quoting: gains=1.2,1,1.26
    for item in re.split(r",(?=\s*[A-Za-z_]\w*\s*=)", listed):
        key, equals, value = item.partition("=")
        if not equals or key.strip() in parameters:
            raise ArgumentTypeError(f"{text!r} is not NAME:KEY=VALUE,... with each key once")
        parameters[key.strip()] = value
    return name.strip(), parameters


def _suffix(text: str) -> str:
    suffix = "." + text.lower().lstrip(".")
    if suffix not in SUFFIXES:
        raise ArgumentTypeError(f"{text!r} is not one of {', '.join(known[1:] for known in SUFFIXES)}")
    return suffix
