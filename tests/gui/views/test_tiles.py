import numpy as np
from PySide6.QtCore import QPointF

from mertools_gui.analysis.display.mapping import DisplaySettings, choose_display
from mertools_gui.gui.views.raster.canvas import Canvas
from mertools_gui.model.image import Image
from mertools_gui.model.values import ValueInfo


class Counted(Image):
    def __init__(self):
        super().__init__((1, 2048, 2048), np.float32, ValueInfo())
        self.reads = []

    has_own_levels = True

    def _read(self, request):
        self.reads.append(request)
        return np.ones((1, *request.window[2:]), np.float32)


def test_values_are_kept_for_the_tiles_in_view_and_no_others(qtbot):
    qtbot.addWidget(canvas := Canvas())
    canvas.resize(300, 300)
    canvas.show()
    image, layer = Counted(), canvas.layer
    display = choose_display(image, DisplaySettings())
    canvas.set_size(2048, 2048)
    layer.show(image, display)
    for at in (250, 760, 1280):
        canvas.place(QPointF(at, at), 1, 1)
        qtbot.waitUntil(lambda: layer.is_complete and not layer._reading)
    assert layer._painting.values.size == 4 * 512**2
    image.reads.clear()
    layer.show(image, display)
    qtbot.waitUntil(lambda: layer.is_complete and not layer._reading)
    assert not [each for each in image.reads if each.level == 0]
