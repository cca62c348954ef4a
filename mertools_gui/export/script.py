"""The Python that reproduces a result."""

from collections.abc import Sequence
from pathlib import Path

from mertools_gui.model.product import Product
from mertools_gui.model.steps.parameter import plain
from mertools_gui.model.steps.result import Result


def python_script(files: Sequence[Path], product: Product, name: str, result: Result, frame: int = 0) -> str:
    opener, argument = (
        ("open_product", repr(str(files[0])))
        if len(files) == 1
        else ("stack_filters", repr([str(f) for f in files]))
    )
    lines = [
        f"from mertools_gui import {'calibrate, ' * bool(result.steps)}{opener}",
        "",
        f"p = {opener}({argument})",
    ]
    if not result.steps:
        reading = f".read({f'frame={frame}' * bool(frame)})" if result.is_raster else ""
        return "\n".join(
            [*lines, f"data = p.{'objects' if name in product.objects else 'extras'}[{name!r}]{reading}", ""]
        )
    lines.append("steps = [")
    for step, parameters, _ in result.steps:
        values = {key: plain(value) for key, value in parameters.items()}
        lines.append(f"    {(step, values) if values else step!r},")
    options = f", name={name!r}" * (name != product.primary) + f", frame={frame}" * bool(frame)
    return "\n".join([*lines, "]", f"r = calibrate(p, steps{options})", "data = r.data", ""])
