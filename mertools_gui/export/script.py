"""This module writes the Python that reproduces a result."""

from collections.abc import Sequence

from mertools_gui.base.location import Location
from mertools_gui.combine.kinds import python_call_for
from mertools_gui.model.product import Product
from mertools_gui.model.steps.image_result import ImageResult
from mertools_gui.model.steps.parameter import to_json_value
from mertools_gui.model.steps.result import Result
from mertools_gui.model.steps.table_result import TableResult


def python_script(
    files: Sequence[Location], product: Product, name: str, result: Result, frame: int = 0, kind: str = ""
) -> str:
    """Return a script that opens the files and repeats the result's steps on the object `name`."""
    opener, argument = python_call_for(files, kind)
    imported = f"calibrate, {opener}" if result.steps else opener
    lines = [f"from mertools_gui import {imported}", "", f"p = {opener}({argument})"]
    options = [f"frame={frame}"] if frame else []
    if not result.steps:
        holder = "objects" if name in product.objects else "extras"
        reading = f".read({''.join(options)})" if isinstance(result, ImageResult) else ""
        return "\n".join([*lines, f"data = p.{holder}[{name!r}]{reading}", ""])
    lines.append("steps = [")
    for step, parameters, _ in result.steps:
        values = {key: to_json_value(value) for key, value in parameters.items()}
        lines.append(f"    {(step, values) if values else step!r},")
    if name != product.primary:
        options.insert(0, f"name={name!r}")
    values_line = "data = r.table" if isinstance(result, TableResult) else "data = r.data"
    if result.physical is not result:
        values_line = "data = r.physical.data  # r.data has the values as displayed"
    return "\n".join([*lines, "]", f"r = calibrate({', '.join(['p', 'steps', *options])})", values_line, ""])
