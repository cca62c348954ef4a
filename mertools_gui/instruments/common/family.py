"""This module defines what an instrument family gives the registry."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from mertools_gui.formats.source import ProductSource
from mertools_gui.model.findings import CheckOptions, Finding, Untested
from mertools_gui.model.product import Product

ROVER_TERMS = "instruments/common/rover_glossary.toml"
MSL_TERMS = "instruments/common/msl_glossary.toml"


def lazy_callable(module: str, name: str) -> Callable[..., Any]:
    """Return a stand-in for a function of the instruments package, which imports it only when called.

    This keeps the import from holding up the launch.
    """
    return lambda *arguments: getattr(import_module(f"mertools_gui.instruments.{module}"), name)(*arguments)


@dataclass(frozen=True)
class Family:
    """A `Family` is a group of instruments, with the functions that recognise and open its products."""

    name: str
    recognises: Callable[[ProductSource], bool]
    open: Callable[[ProductSource], Product]
    # Writes synthetic products into a folder, and returns the file to open for each.
    write_samples: Callable[[Path], list[Path]] = lambda folder: []
    # What a file name alone gives a listing: instrument, identity, sol, type, sequence, observation.
    list_name: Callable[[str], dict[str, Any]] = lambda name: {}

    address_of: Callable[[str], str] = lambda product_id: ""  # where its archive serves it
    reads_any_format: bool = False  # and not PDS3 and bare files alone
    glossary: tuple[str, ...] = ()  # the files that explain its labels, the most specific first
    # Whether that glossary applies: a family may also open other instruments' files of its format.
    is_own_label: Callable[[ProductSource], bool] = lambda source: True
    # The tests that only its products have, and the losses that their labels report, which opening notes.
    check: Callable[[Product, CheckOptions], Iterator[Finding | Untested]] = lambda product, options: iter(())
    reports: Callable[[Product], Iterator[Finding]] = lambda product: iter(())
