"""The former names of retailers and SKUs that were renamed or merged."""

from typing import Literal

from promotool.domain.errors import InputError

from ..connection import Store

Subject = Literal["retailer", "sku"]
TABLES: dict[Subject, str] = {"retailer": "retailers", "sku": "products"}
NOUNS: dict[Subject, str] = {"retailer": "retailer", "sku": "product"}


def known(store: Store, subject: Subject) -> dict[str, str]:
    """Return the present name for each former one, unless the former is in use again."""
    return _by_former_name(store, subject, "present")


def kept_under(store: Store, subject: Subject) -> dict[str, str]:
    """Return for each former name the one under which its imported rows are kept."""
    return _by_former_name(store, subject, "kept_under")


def _by_former_name(store: Store, subject: Subject, column: str) -> dict[str, str]:
    in_use = f"(SELECT {subject} FROM {TABLES[subject]})"
    sql = f"""SELECT former, {column} FROM aliases
        WHERE subject = ? AND former NOT IN {in_use} AND present IN {in_use} ORDER BY former"""
    return dict(store.run(sql, (subject,)))


def remember(store: Store, subject: Subject, former: str, present: str) -> None:
    """Lead a name, and those from before it, to the present one. Its rows stay under its own."""
    sql = "UPDATE aliases SET present = ?3 WHERE subject = ?1 AND present = ?2"
    store.run(sql, (subject, former, present))
    row = {"subject": subject, "former": former, "present": present, "kept_under": former}
    store.add("aliases", row, replace=True)
    store.run("DELETE FROM aliases WHERE subject = ? AND former = ?", (subject, present))


def forget(store: Store, subject: Subject, present: str) -> None:
    store.run("DELETE FROM aliases WHERE subject = ? AND present = ?", (subject, present))


def refuse_merged(store: Store, subject: Subject, name: str) -> None:
    """Refuse to give the name of a merged retailer or SKU to another, since its rows bear it."""
    sql = "SELECT present FROM aliases WHERE subject = ?1 AND former = ?2 AND kept_under = ?2"
    if present := store.value(sql, (subject, name)):
        raise InputError(
            f"The {NOUNS[subject]} {name} was merged into {present}, and its imports still go "
            f"there. Use {present}, or choose another name."
        )
