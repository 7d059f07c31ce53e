"""What a planner reads before and after renaming, merging or removing."""

from promotool.domain.wording import counted
from promotool.workspace.data_check.renaming import Reach

from .. import formats


def before(reach: Reach, *, is_removal: bool) -> str:
    held = (
        f"{counted(reach.weeks, 'row')} of history, the lines in "
        f"{counted(reach.promotions, 'promotion')}, and their edits and orders"
    )
    paragraphs = [
        f"This also removes {held}."
        if is_removal
        else f"{held} follow. Later imports that use the old name go to the new one.",
        "Ctrl+Z cannot undo it. A backup is made first, to which you can go back.",
    ]
    if reach.exported:
        paragraphs.append(
            f"The ERP was sent {formats.number(reach.exported)} units for coming weeks under the "
            "old code. No export will correct those; the Data check will list them for you."
        )
    if reach.is_converted:
        paragraphs.append(
            "Their shipments count different units, and are converted by the case pack."
        )
    if reach.one_sided:
        paragraphs.append(
            f"The {' and '.join(reach.one_sided)} that only one of them has will hold for both. "
            "Check those afterwards."
        )
    if reach.typed_shares:
        paragraphs.append(
            f"Adding them up removes {counted(reach.typed_shares, 'typed share')} of their "
            "warehouses, since the whole is divided differently."
        )
    if reach.shared_weeks:
        same = f", in {reach.equal_weeks:,} of them the same one" if reach.looks_duplicated else ""
        paragraphs.append(f"Both have a volume in {counted(reach.shared_weeks, 'row')}{same}:")
    return "\n\n".join(paragraphs)


def after(reach: Reach) -> str:
    if not reach.exported:
        return "Done."
    return (
        f"Done. The ERP still holds {formats.number(reach.exported)} units under the old code: "
        "the Data check (Ctrl+9) lists them."
    )
