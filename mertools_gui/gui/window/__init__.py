"""This package holds the main window, its menus, and the commands that span tabs and panels."""
