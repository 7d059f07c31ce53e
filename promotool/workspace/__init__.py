"""One open promo file, and the planner's verbs on it: a module for each family of verbs."""

from .open_file import Workspace

__all__ = ["Workspace"]
