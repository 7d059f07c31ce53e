"""The former names of retailers and SKUs that were renamed or merged."""

from typing import Literal

from ..connection import Store

Subject = Literal["retailer", "sku"]

TABLES: dict[Subject, str] = {"retailer": "retailers", "sku": "products"}


def known(store: Store, subject: Subject) -> dict[str, str]:
    """Return the present name for each former one, unless the former is in use again."""
    in_use = f"(SELECT {subject} FROM {TABLES[subject]})"
    sql = f"""SELECT former, present FROM aliases
        WHERE subject = ? AND former NOT IN {in_use} AND present IN {in_use} ORDER BY former"""
    return dict(store.run(sql, (subject,)))


def remember(store: Store, subject: Subject, former: str, present: str) -> None:
    """Remember a renaming. Names from before it now lead to the present one too."""
    sql = "UPDATE aliases SET present = ?3 WHERE subject = ?1 AND present = ?2"
    store.run(sql, (subject, former, present))
    store.add("aliases", {"subject": subject, "former": former, "present": present}, replace=True)
    store.run("DELETE FROM aliases WHERE subject = ? AND former = ?", (subject, present))


def forget(store: Store, subject: Subject, present: str) -> None:
    store.run("DELETE FROM aliases WHERE subject = ? AND present = ?", (subject, present))
