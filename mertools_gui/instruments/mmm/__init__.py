"""MSL's Mastcam, MAHLI and MARDI cameras."""
