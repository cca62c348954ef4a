"""This package holds open products with the user's choices and settings, apart from how they are drawn."""
