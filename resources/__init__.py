"""Icon, theme, starter model and export presets."""
