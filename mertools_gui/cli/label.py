"""This module runs `mertools label`, which prints a product's label, one value of it, or its headers."""

from argparse import Namespace
from collections.abc import Iterator

from mertools_gui.base.errors import ProductError
from mertools_gui.cli.output import print_safely
from mertools_gui.instruments.opening import open_product
from mertools_gui.model.glossary.explanation import explain_member
from mertools_gui.model.glossary.glossary import Glossary
from mertools_gui.model.label import Block, LabelDocument, Statement
from mertools_gui.model.label_diff import member_paths
from mertools_gui.model.product import Product


def run(arguments: Namespace) -> int:
    """Print the whole label, or the value or block that --get names."""
    product = open_product(arguments.path)
    if arguments.headers:
        print_safely("\n".join(_header_lines(product)))
        return 0
    if product.document.root and not arguments.format:
        labels = {"": product.document}
    else:
        labels = {name.lower(): label for name, label in product.documents.items()}
    document = labels.get(arguments.format) if arguments.format else next(iter(labels.values()))
    if document is None:
        raise ProductError(product.path, f"has no {arguments.format.upper()} label")
    if not document.root:
        raise ProductError(product.path, "has no label; put its .LBL or .xml file in the same folder")
    glossary = product.glossaries.get((arguments.format or "").upper(), product.glossary)
    if arguments.get is None:
        lines = _explained(glossary, document.root, "") if arguments.explain else document.text.splitlines()
        print_safely("\n".join(lines))
        return 0
    look_up = document.lookup if arguments.format else product.look_up
    node = look_up(arguments.get)
    if node is None:
        raise ProductError(product.path, f"its label has no {arguments.get}")
    if arguments.explain:
        print_safely("\n".join(_explained_alone(glossary, [document, *product.documents.values()], node)))
        return 0
    print_safely(node.plain_value if isinstance(node, Statement) else "\n".join(_lines(node)))
    return 0


def _header_lines(product: Product) -> Iterator[str]:
    """Yield each field of a product's binary headers, after the 0-based offset of its first byte."""
    headers = list(product.headers())
    if not headers:
        raise ProductError(product.path, "has no binary header to decode")
    for header in headers:
        yield header.title
        for field in header.fields:
            words = "; ".join(filter(None, [field.value, field.meaning]))
            yield f"{header.offset + field.start:>10}  {'  ' * field.depth}{field.name}: {words}"


def _explained(glossary: Glossary, block: Block, prefix: str) -> Iterator[str]:
    """Yield the lines that explain each member of a block."""
    for path, member in member_paths(block, prefix):
        yield from _explained_member(glossary, member, block, path)


def _explained_member(
    glossary: Glossary, member: Statement | Block, block: Block, path: str
) -> Iterator[str]:
    explanation = explain_member(glossary, member, block, path)
    if isinstance(member, Statement):
        yield f"{member.name} = {_with_code(' '.join(member.spelling.split()), explanation.decoded)}"
    else:
        yield f"{member.kind} = {member.name}"
    if explanation.meaning:
        yield f"    {explanation.meaning}"
    for item in explanation.items:
        value = _with_code(f"{item.value} {item.unit}".strip(), item.decoded)
        yield f"    {item.name}: {value or item.meaning}"
    if isinstance(member, Block):
        yield from (f"  {line}" for line in _explained(glossary, member, f"{path}."))


def _explained_alone(
    glossary: Glossary, documents: list[LabelDocument], node: Statement | Block
) -> Iterator[str]:
    """Explain a statement or block in its place, since its meaning can depend on its group and neighbours."""
    blocks = (block for document in documents for block in document.root.walk())
    holder = next((block for block in blocks if any(member is node for member in block.members())), Block())
    return _explained_member(glossary, node, holder, f"{holder.name}.{node.name}")


def _with_code(value: str, decoded: str) -> str:
    return f"{value} → {decoded}" if decoded else value


def _lines(block: Block) -> list[str]:
    """Return a block as indented lines of label text."""
    lines = [f"{block.kind} = {block.name}"]
    for member in block.members():
        if isinstance(member, Block):
            lines += [f"  {line}" for line in _lines(member)]
        else:
            lines.append(f"  {member.name} = {' '.join(member.spelling.split())}")
    return [*lines, f"END_{block.kind} = {block.name}"]
