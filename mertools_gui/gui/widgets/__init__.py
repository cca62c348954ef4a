"""This package holds small controls, icons, dialogs and the theme, which know nothing of products."""
