"""These modules turn pixel values into screen colours: limits, stretches, hillshade and histograms."""
