"""This module reads the settings on which the instrument's response depends."""

from dataclasses import dataclass, fields

from mertools_gui.instruments.common.mer_names import MerName, rover_of
from mertools_gui.model.identity import MerRover
from mertools_gui.model.label import Block


@dataclass(frozen=True)
class InstrumentSettings:
    """`InstrumentSettings` holds the rover, gain state and field of view of an observation.

    Each field is empty where it is not known.
    """

    rover: MerRover | None = None
    gain_state: str = ""
    field_of_view: str = ""

    @classmethod
    def of(cls, root: Block, name: MerName | None) -> "InstrumentSettings":
        view = root.number("INST_FIELD_OF_VIEW")
        return cls(
            rover_of(root, name), root.text("INST_GAIN_STATE").lower(), f"{view:g} mrad" if view else ""
        )

    def facts(self) -> dict[str, str]:
        """Return each setting as text, by its field's name."""
        return {field.name: str(getattr(self, field.name) or "") for field in fields(self)}

    def unchecked(self, other: "InstrumentSettings") -> list[str]:
        """Return the names of the settings that cannot be compared, since one side does not give them."""
        theirs = other.facts()
        return [key.replace("_", " ") for key, value in self.facts().items() if not (value and theirs[key])]

    def mismatch_notes(self, other: "InstrumentSettings", source: str) -> list[str]:
        """Return a warning if a response found with the `other` settings does not hold for these."""
        ours = self.facts()
        theirs = other.facts()
        differences = [
            f"{key.replace('_', ' ')} {theirs[key]}, here {ours[key]}"
            for key in ours
            if ours[key] and theirs[key] and ours[key].lower() != theirs[key].lower()
        ]
        if not differences:
            return []
        return [
            f"Warning: the response of {source} is for other settings ({'; '.join(differences)}), "
            "so the radiance may be far off."
        ]
