"""What is drawn over a rover's picture: directions, a panorama's frames, and a spectrometer's footprints."""
