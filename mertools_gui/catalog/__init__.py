"""Folders of products: finding them, remembering them, and their thumbnails."""
