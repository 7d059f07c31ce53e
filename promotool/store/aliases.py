"""The former names of retailers and SKUs that were renamed or merged."""

from typing import Literal

from .connection import Store

Subject = Literal["retailer", "sku"]

TABLES: dict[Subject, str] = {"retailer": "retailers", "sku": "products"}


def known(store: Store, subject: Subject) -> dict[str, str]:
    """The present name by each former one. A name that is in use again means itself."""
    in_use = f"(SELECT {subject} FROM {TABLES[subject]})"
    sql = f"""SELECT former, present FROM aliases
        WHERE subject = ? AND former NOT IN {in_use} AND present IN {in_use} ORDER BY former"""
    return dict(store.run(sql, (subject,)))
