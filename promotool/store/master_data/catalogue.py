"""Products, retailers and settings."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import pandas as pd

from promotool.domain.planning import FRAMES, Settings

from ..connection import Row, Store


def products(store: Store) -> pd.DataFrame:
    """Return the products with the columns of the import kind, and `attributes` as JSON."""
    return store.frame("SELECT * FROM products ORDER BY sku", **FRAMES["products"])


def product_rows(store: Store) -> dict[str, Row]:
    return {row.pop("sku"): row for row in store.rows("SELECT * FROM products")}


def skus(store: Store) -> list[str]:
    return store.values("SELECT sku FROM products ORDER BY sku")


def brands(store: Store) -> list[str]:
    return store.values("SELECT DISTINCT brand FROM products WHERE brand != '' ORDER BY 1")


def groups(store: Store) -> dict[str, list[str]]:
    """Return the names that the products have for their brand and their category."""
    sql = "SELECT DISTINCT category FROM products WHERE category != '' ORDER BY 1"
    return {"brand": brands(store), "category": store.values(sql)}


def retailers(store: Store) -> dict[str, str | None]:
    """Return each retailer, in order, with the ERP's code for it."""
    return dict(store.run("SELECT retailer, erp_code FROM retailers ORDER BY retailer"))


def add(store: Store, retailers: Iterable[str], skus: Iterable[str]) -> None:
    store.run_many("INSERT OR IGNORE INTO retailers (retailer) VALUES (?)", zip(retailers))
    store.run_many("INSERT OR IGNORE INTO products (sku) VALUES (?)", zip(skus))


def setting(store: Store, name: str) -> Any:
    return store.value("SELECT value FROM settings WHERE name = ?", (name,))


def settings(store: Store) -> Settings:
    stored = dict(store.run("SELECT name, value FROM settings"))
    return Settings(**{f.name: stored[f.name] for f in fields(Settings) if f.name in stored})


def is_empty(store: Store) -> bool:
    return not store.value("SELECT EXISTS (SELECT 1 FROM products UNION SELECT 1 FROM retailers)")
