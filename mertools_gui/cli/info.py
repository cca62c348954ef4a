"""This module runs `mertools info`, which says what each product is."""

import json
from argparse import Namespace
from dataclasses import asdict
from typing import Any

from mertools_gui.base.errors import ProductError
from mertools_gui.cli.output import print_error, print_safely
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.cube import Cube
from mertools_gui.model.image import Image
from mertools_gui.model.product import DataObject, Product
from mertools_gui.model.steps.parameter import Parameter, ParameterKind
from mertools_gui.model.steps.step import Step
from mertools_gui.model.table import Table


def run(arguments: Namespace) -> int:
    """Describe each product as text or JSON, and return 1 if any could not be read."""
    records: list[dict[str, Any]] = []
    for path in arguments.paths:
        try:
            product = open_product(path)
            records.append(_record(product))
            if not arguments.json:
                separator = "\n" if len(records) > 1 else ""
                print_safely(separator + "\n".join(_report(product, arguments.steps)))
        except ProductError as error:
            print_error(str(error))
            records.append({"path": str(path), "error": str(error)})
    if arguments.json:
        print_safely(json.dumps(records, indent=2))
    return int(any("error" in record for record in records))


def _steps(product: Product) -> tuple[Step, ...]:
    return product.calibration(product.primary).steps if product.primary else ()


def _record(product: Product) -> dict[str, Any]:
    """Return a product's item in the JSON list."""
    return {
        "path": str(product.path),
        "files": [str(file) for file in product.files],
        "title": product.summary.title,
        "description": product.summary.description,
        "facts": product.summary.sections,
        "objects": {name: _object_record(data) for name, data in product.objects.items()},
        "mini_header": asdict(product.mini_header) if product.mini_header else None,
        "steps": [step.name for step in _steps(product)],
        "notes": list(product.notes),
    }


def _object_record(data: DataObject) -> dict[str, Any]:
    if isinstance(data, Image):
        record = {"kind": "image", "shape": data.shape, "frames": data.frames, "dtype": str(data.dtype)}
        if isinstance(data, Cube):
            return record | {"kind": "cube", "planes": list(data.planes)}
        return record
    if isinstance(data, Table):
        return {"kind": "table", "rows": data.rows, "columns": list(data.columns)}
    return {"kind": "text"}


def _report(product: Product, with_parameters: bool) -> list[str]:
    """Return the lines of text that describe a product."""
    lines = [f"{product.path.name}: {product.summary.title}", f"  {product.summary.description}"]
    for section, facts in product.summary.sections.items():
        width = max(map(len, facts))
        lines += [f"  {section}", *(f"    {name:<{width}}  {value}" for name, value in facts.items())]
    if steps := _steps(product):
        lines.append("  Steps")
        if with_parameters:
            for step in steps:
                lines += _step_lines(step, product)
        else:
            lines.append("    " + ", ".join(step.name for step in steps))
    if product.notes:
        lines += ["  Notes", *(f"    {note}" for note in product.notes)]
    return lines


def _step_lines(step: Step, product: Product) -> list[str]:
    heading = f"    {step.name}: {step.help}"
    if obstacle := step.obstacle(product):
        heading += f" (Cannot apply: {obstacle}.)"
    return [heading, *(f"      {_parameter_line(parameter)}" for parameter in step.parameters)]


def _parameter_line(parameter: Parameter) -> str:
    if parameter.kind is ParameterKind.CHOICE:
        form = "|".join(parameter.choices)
    else:
        form = ", ".join(parameter.parts) or parameter.kind.value
    details = [form, parameter.unit, "" if parameter.default is None else f"default {parameter.default}"]
    return f"{parameter.name} ({'; '.join(filter(None, details))}): {parameter.help}"
