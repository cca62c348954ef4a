import numpy as np

from mertools_gui.instruments.mmm.dat.jpeg import START, decode_frame


def test_a_decoder_that_gives_no_pixels_has_failed(monkeypatch):
    monkeypatch.setattr("imagecodecs.jpeg_decode", lambda data: np.zeros((0, 0), np.uint8))
    assert decode_frame(START, True) is None
