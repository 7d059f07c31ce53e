"""Promotion forecasting for demand planners. docs/architecture.md has the public surface."""

from . import moved

moved.install()
