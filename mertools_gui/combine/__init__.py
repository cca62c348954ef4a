"""This package makes products of other products: panoramas, stereo pairs, stacks and APXS fits."""
