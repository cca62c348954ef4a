"""This module puts the back-planes that hold codes into words."""

from collections.abc import Iterator, Mapping

from mertools_gui.model.cube import Planes
from mertools_gui.model.glossary.glossary import Glossary
from mertools_gui.model.glossary.valid_values import code_key

_GLOSSARY = Glossary(("instruments/minites/glossary.toml",))


class _CodeWords(Mapping[int, str]):
    """This gives the words for one plane's codes, and reads the glossary only when they are shown."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getitem__(self, code: int) -> str:
        return f"{code:g} → {_GLOSSARY.codes(self._name)[code_key(float(code))]}"

    def __iter__(self) -> Iterator[int]:
        return map(int, _GLOSSARY.codes(self._name))

    def __len__(self) -> int:
        return len(_GLOSSARY.codes(self._name))


def add_code_words(planes: Planes) -> None:
    """Say what each compression mode and flag stands for, which also keeps steps from averaging them."""
    for name in planes:
        if name.endswith(("CMPR_MODE", "_FLAG")):
            planes.words[name] = _CodeWords(name)
