import numpy as np

from mertools_gui.analysis.cubes.presets import Preset, presets_for
from mertools_gui.model.axis import NANOMETRE, Axis


def test_a_preset_is_not_made_of_bands_that_are_merely_the_nearest():
    def offered(*nanometres):
        return presets_for(Axis(np.array(nanometres, float), "Wavelength", NANOMETRE))

    assert offered(754, 904, 1009)[Preset.DEPTH_900].bands == (0, 1, 2)
    assert Preset.DEPTH_900 not in offered(754, 803, 1009)
    assert Preset.NATURAL not in offered(754, 904, 1009)
