"""The main window, its menus, and the commands that span tabs and panels."""
