"""This module reads which rover an APXS product is from, and what the instrument was looking at."""

from dataclasses import dataclass

from mertools_gui.instruments.common.mer_names import MerName, rover_of
from mertools_gui.model.identity import MerRover
from mertools_gui.model.label import Block

_STATES = ("START_IDD_ARTICULATION_STATE", "STOP_IDD_ARTICULATION_STATE")


@dataclass(frozen=True)
class Placement:
    """A `Placement` gives the rover, the states of the doors and contact switch, and the target magnet.

    Each field is empty where the label does not say.
    """

    rover: MerRover | None = None
    doors: str = ""
    contact: str = ""
    magnet: str = ""
    were_doors_closed: bool = False  # at the start or at the end

    @classmethod
    def of(cls, root: Block, name: MerName | None) -> "Placement":
        doors = _switch_states(root, "APXS DOOR SWITCH")
        return cls(
            rover_of(root, name),
            ", then ".join(doors),
            ", then ".join(_switch_states(root, "APXS CONTACT SWITCH")),
            root.text("MAGNET_ID").lower(),
            any("closed" in state for state in doors),
        )

    def notes(self) -> list[str]:
        """Return warnings that the spectra may not be those of the target alone."""
        notes = []
        if self.were_doors_closed:
            notes.append(
                f"The doors were {self.doors}; behind closed doors the spectra are not the target's."
            )
        if self.magnet:
            notes.append(f"The target is the {self.magnet} magnet, whose own metal is in the spectra too.")
        return notes


def _switch_states(root: Block, name: str) -> list[str]:
    """Return a switch's state as the label gives it, or its states at the start and at the end."""
    states = []
    for block in map(root.block, _STATES):
        names = (" ".join(text.upper().split()) for text in block.texts("CONTACT_SENSOR_STATE_NAME"))
        states.append(dict(zip(names, block.texts("CONTACT_SENSOR_STATE"), strict=False)).get(name, ""))
    return list(dict.fromkeys(state.lower() for state in states if state))
