"""Protects a file for an ERP that adds, until it has been uploaded and taken away.

The next changes build on such a file, so the ERP would never get what it held.
"""

from collections.abc import Sequence
from pathlib import Path

from promotool.domain.errors import FileError
from promotool.files.erp import ExportProfile, destinations
from promotool.files.erp.profiles import ADDS

from .holdings import SentExport


def refuse_to_overwrite(
    path: Path, earlier: Sequence[SentExport], profile: ExportProfile, *, starts_over: bool
) -> None:
    """Refuse if the file at `path` may hold figures that the ERP still has to add.

    A new export that `starts_over` makes the files for the same forecast needless.
    """
    if not path.exists():
        return
    name = path.name.casefold()
    last = next((one for one in reversed(earlier) if one.target.casefold() == name), None)
    if not last:
        if profile.upload == ADDS and not starts_over:
            raise FileError(
                f"{path.name} was not saved: a file of that name may still wait to be uploaded. "
                "Move or delete it, or choose another name."
            )
        return
    is_needless = starts_over and destinations.is_same(last.profile, profile)
    if last.profile.upload == ADDS and last.counts and last.row_count and not is_needless:
        raise FileError(
            f"{path.name} was not saved: it holds export {last.id} of {last.date}, which the ERP "
            "must add and may not have yet. Upload it and then move or delete it, or choose "
            "another name. If it will never be uploaded, withdraw that export."
        )
