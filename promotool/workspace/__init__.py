"""One open promo file, and the planner's verbs on it: a module for each family of verbs.

The window and the command line call these verbs, which call the store, the files and the
models. It holds no SQL, no formula of the engine and no Qt.
"""

from .open_file import Workspace

__all__ = ["Workspace"]
