"""The budgets for promotions."""

from datetime import date

from promotool.domain.money.budgets import Budget

from ..connection import Store


def read(store: Store) -> list[Budget]:
    rows = store.run(
        'SELECT retailer, brand, start, "end", amount FROM budgets ORDER BY 3, 1, 2, 4'
    )
    return [
        Budget(retailer, brand, date.fromisoformat(start), date.fromisoformat(end), amount)
        for retailer, brand, start, end, amount in rows
    ]
