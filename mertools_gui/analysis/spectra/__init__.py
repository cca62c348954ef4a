"""These modules work on spectra: black-body radiance, unmixing and comparison."""
