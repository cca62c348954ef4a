from mertools_gui.model.image import Window


def test_a_window_away_from_the_corner_reduces_to_the_pixels_that_cover_it():
    assert Window(9, 21, 8, 3).reduced(2) == (2, 5, 3, 1)
    assert Window(2, 5, 3, 1).slices(2) == (slice(8, 17, 4), slice(20, 21, 4))
