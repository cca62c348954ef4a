"""This package finds the products in folders, and keeps their listings, thumbnails and workspaces."""
