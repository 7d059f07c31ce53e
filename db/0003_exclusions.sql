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

-- A warning that comes from new actuals or orders, and so also shows on a line that is Done.
ALTER TABLE forecasts ADD COLUMN alert TEXT;

-- The stored totals were made by rules that have since been corrected.
UPDATE revisions SET summarized = NULL;
