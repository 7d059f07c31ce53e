"""The volumes that account managers gave for their promotions."""

import pandas as pd

from ..connection import Store


def of_lines(store: Store) -> pd.DataFrame:
    """Return the promo_id, sku and account_volume of each line that has one."""
    sql = "SELECT promo_id, sku, account_volume FROM lines WHERE account_volume NOTNULL"
    return store.frame(sql, account_volume=float)
