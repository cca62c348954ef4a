"""From interferogram to emissivity."""
