"""This module tells apart objects, columns and planes that a label gives the same name."""


class UniqueNames:
    """This hands out unique names. The first keeps its name; later ones become NAME_2, NAME_3 and so on."""

    def __init__(self) -> None:
        self._last_suffix: dict[str, int] = {}

    def claim(self, name: str) -> str:
        unique = name
        while unique in self._last_suffix:
            self._last_suffix[name] += 1
            unique = f"{name}_{self._last_suffix[name]}"
        self._last_suffix[unique] = 1
        return unique
