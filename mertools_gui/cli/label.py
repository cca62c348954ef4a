"""This module runs `mertools label`, which prints a product's label or one value of it."""

from argparse import Namespace

from mertools_gui.base.errors import ProductError
from mertools_gui.cli.output import print_safely
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.label import Block, Statement


def run(arguments: Namespace) -> int:
    """Print the whole label, or the value or block that --get names."""
    product = open_product(arguments.path)
    if product.document.root and not arguments.format:
        labels = {"": product.document}
    else:
        labels = {name.lower(): label for name, label in product.documents.items()}
    document = labels.get(arguments.format) if arguments.format else next(iter(labels.values()))
    if document is None:
        raise ProductError(product.path, f"has no {arguments.format.upper()} label")
    if not document.root:
        raise ProductError(product.path, "has no label; put its .LBL or .xml file in the same folder")
    if arguments.get is None:
        print_safely("\n".join(document.text.splitlines()))
        return 0
    look_up = document.lookup if arguments.format else product.look_up
    node = look_up(arguments.get)
    if node is None:
        raise ProductError(product.path, f"its label has no {arguments.get}")
    print_safely(node.plain_value if isinstance(node, Statement) else "\n".join(_lines(node)))
    return 0


def _lines(block: Block) -> list[str]:
    """Return a block as indented lines of label text."""
    lines = [f"{block.kind} = {block.name}"]
    for member in block.members():
        if isinstance(member, Block):
            lines += [f"  {line}" for line in _lines(member)]
        else:
            lines.append(f"  {member.name} = {' '.join(member.spelling.split())}")
    return [*lines, f"END_{block.kind} = {block.name}"]
