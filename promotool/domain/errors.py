"""Errors whose message is written for the planner: what happened, and what to do."""


class PromotoolError(Exception):
    """Something could not be done, and nothing was changed."""


class InputError(PromotoolError):
    """A file, figure or option cannot be used as given."""


class FileError(PromotoolError):
    """A file cannot be opened or written: locked, read-only, damaged, or the disk is full."""


class UnreachableError(FileError):
    """A file's drive has gone, perhaps only for now."""


def unreachable(path: object) -> UnreachableError:
    return UnreachableError(
        f"{path} cannot be reached. Check that its drive is connected, and that you may use it."
    )


def in_plain_words(error: BaseException) -> BaseException:
    """Turn an `OSError` about a file into an `UnreachableError`, and return any other as it is."""
    return unreachable(error.filename) if isinstance(error, OSError) and error.filename else error


class ConflictError(PromotoolError):
    """Someone else changed the same figure first."""


class CancelledError(PromotoolError):
    """The user stopped a job."""

    def __init__(self) -> None:
        super().__init__("Cancelled. Nothing was changed.")
