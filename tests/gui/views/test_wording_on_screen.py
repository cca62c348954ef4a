from itertools import permutations

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFontMetrics, QFontMetricsF

from mertools_gui.analysis.display.histogram import Distribution
from mertools_gui.analysis.display.mapping import DisplaySettings, choose_display
from mertools_gui.export.figures.drawing import Rect
from mertools_gui.export.figures.peak_labels import place_labels
from mertools_gui.export.figures.plot import Curve
from mertools_gui.export.figures.ticks import tick_text
from mertools_gui.gui.widgets.controls import elide
from mertools_gui.model.image import ArrayImage
from mertools_gui.model.steps.spectrum_result import NamedPeak


def test_a_line_is_never_cut_within_a_number(qapp):
    text, metrics = "DN 12,446 → Radiance -4.05296e-06 W   σ 0.0312", QFontMetrics(qapp.font())
    seen = {elide(text, metrics, room) for room in range(600)}
    assert {text, "DN 12,446 → Radiance…", "DN 12,446 → Rad…"} <= seen
    for short in seen:
        numbers = [word for word in short.rstrip("…").split() if any(map(str.isdigit, word))]
        assert set(numbers) <= set(text.split())


def test_figures_from_a_sample_say_so_before_the_first_of_them():
    image = ArrayImage(np.arange(360_000.0).reshape(1, 600, 600))
    assert Distribution.of(choose_display(image, DisplaySettings(), sample=1000)).text.startswith("from a")
    assert "sample" not in Distribution.of(choose_display(image, DisplaySettings(), sample=10**6)).text


def test_a_logarithmic_axis_writes_its_numbers_one_way():
    assert [tick_text(power, True) for power in (-5, 2, 5, 6)] == ["1e-5", "100", "1e5", "1e6"]


def test_close_ticks_of_a_logarithmic_axis_keep_six_digits():
    numbers = (123452, 123454, 1.00002)
    assert [tick_text(np.log10(each), True) for each in numbers] == ["1.23452e5", "1.23454e5", "1.00002"]


def test_no_peaks_line_runs_through_anothers_name(qapp):
    x, peaks = np.arange(400.0), {"Na": (42, 70), "Mg": (53, 105), "Al": (66, 110), "Si": (80, 135)}
    y = 50 + sum((top - 50) * np.exp(-(((x - at) / 4) ** 2)) for at, top in peaks.values())
    marks = [NamedPeak(at, name, top) for name, (at, top) in peaks.items()]
    placed = place_labels(
        Rect(0, 0, 400, 200),
        lambda x, y: (x, 200 - y),
        [Curve("", x, y)],
        marks,
        QFontMetricsF(qapp.font()).horizontalAdvance,
        QFontMetricsF(qapp.font()).height(),
    )
    placed = [(mark, QPointF(*peak), QRectF(*box)) for mark, peak, box in placed]
    assert len(placed) == 4
    assert all(box.bottom() < 200 - y[(x > box.left()) & (x < box.right())].max() for *_, box in placed)
    for (_, peak, box), (_, _, other) in permutations(placed, 2):
        foot, tip = QPointF(box.center().x(), box.bottom()), peak - QPointF(0, 3)
        inner = other.adjusted(2, 2, -2, -2)
        assert not any(inner.contains(foot + (tip - foot) * share / 50) for share in range(51))
