"""MER's cameras, and MSL's Navcams and Hazcams."""
