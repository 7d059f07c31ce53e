-- Weeks that nothing learns from. An empty retailer or SKU means every one. `start` and `end` are
-- days, and every week that they touch counts; without an `end` it is the week of `start`.
CREATE TABLE exclusions (
    retailer TEXT NOT NULL DEFAULT '',
    sku TEXT NOT NULL DEFAULT '',
    start TEXT NOT NULL,
    "end" TEXT CHECK ("end" >= start),
    reason TEXT,
    PRIMARY KEY (retailer, sku, start)
) WITHOUT ROWID;
