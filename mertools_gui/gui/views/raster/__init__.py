"""These modules hold what the views of images and cubes share: the canvas, its tiles and its overlays."""
