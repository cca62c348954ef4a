"""This package reads the products of MER's cameras, and of MSL's Navcams and Hazcams."""
