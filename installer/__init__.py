"""Builds the Windows installer. See docs/building-the-installer.md."""
