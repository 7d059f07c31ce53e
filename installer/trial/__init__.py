"""Tries the installer under Wine. Start it with installer/check."""
