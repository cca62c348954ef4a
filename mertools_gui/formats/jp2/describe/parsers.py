"""This module loads glymur's two parsers, with no native library and no regard for a glymurrc.

`import glymur` loads whatever library a glymurrc in the working folder names. So its modules are loaded here
as a copy under another name, with a stand-in for the one that does that. A user's own glymur is not touched,
whether it was imported before or is imported after.
"""

import builtins
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from threading import RLock
from types import ModuleType, SimpleNamespace
from typing import Any, NamedTuple

from mertools_gui.base.errors import Refusal

_COPY = "mertools_glymur"
# glymur keeps a codestream's number of bands on its class, so files are parsed one at a time.
_lock = RLock()


class Parsers(NamedTuple):
    """`Parsers` holds glymur's classes, and what they have warned of since the list was last emptied."""

    boxes: dict[str, Any]  # by each box's four-character type
    codestream: Any
    complaints: list[str]


@contextmanager
def glymur_parsers() -> Iterator[Parsers]:
    """Lend the parsers to one thread, loading them on first use."""
    with _lock:
        try:
            parsers = _load()
        except ImportError as error:
            raise Refusal(
                f"glymur, which reads its boxes, cannot be loaded ({error}); reinstall it"
            ) from None
        parsers.complaints.clear()
        yield parsers


@cache
def _load() -> Parsers:
    installed = find_spec("glymur")
    if installed is None:
        raise ImportError("it is not installed")
    package = _stand_in(_COPY, __path__=list(installed.submodule_search_locations or ()))
    _stand_in(f"{_COPY}.config", glymur_config=lambda library: None)
    vars(package).update(get_option=import_module(f"{_COPY}.options").get_option)
    complaints: list[str] = []
    codestream = _import_apart("codestream", complaints)
    jp2box = _import_apart("jp2box", complaints)
    kinds = (kind for kind in vars(jp2box).values() if isinstance(kind, type) and hasattr(kind, "box_id"))
    return Parsers({kind.box_id: kind for kind in kinds}, codestream.Codestream, complaints)


def _stand_in(name: str, **contents: object) -> ModuleType:
    sys.modules[name] = module = ModuleType(name)
    vars(module).update(contents)
    return module


def _import_apart(name: str, complaints: list[str]) -> ModuleType:
    """Import one of the copy's modules, so that it finds no GDAL and its warnings go to a list.

    GDAL would bring in the system's OpenJPEG, and glymur would change how it reports errors to others.
    Python's own way to catch warnings is not safe among threads.
    """
    recorder = SimpleNamespace(
        warn=lambda message, *_, **__: complaints.append(" ".join(str(message).split()))
    )

    def restricted_import(wanted: str, *arguments: Any, **options: Any) -> Any:
        if wanted.partition(".")[0] == "osgeo":
            raise ImportError(wanted)
        return recorder if wanted == "warnings" else builtins.__import__(wanted, *arguments, **options)

    spec = find_spec(f"{_COPY}.{name}")
    if spec is None or spec.loader is None:
        raise ImportError(f"it has no module {name}")
    sys.modules[spec.name] = module = module_from_spec(spec)
    vars(module)["__builtins__"] = vars(builtins) | {"__import__": restricted_import}
    spec.loader.exec_module(module)
    return module
