-- Money for the rebates and fixed costs of the promotions that start between two days.
-- An empty retailer or brand means every one.
CREATE TABLE budgets (
    retailer TEXT NOT NULL DEFAULT '',
    brand TEXT NOT NULL DEFAULT '',
    start TEXT NOT NULL,
    "end" TEXT NOT NULL CHECK ("end" >= start),
    amount REAL NOT NULL CHECK (amount >= 0),
    PRIMARY KEY (retailer, brand, start, "end")
) WITHOUT ROWID;
