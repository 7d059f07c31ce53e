-- The days on which a retailer sells a SKU. An empty retailer means every one. These are the rows
-- of the import kind `listings`; the older table of that name says which series have history.
CREATE TABLE listing_periods (
    retailer TEXT NOT NULL DEFAULT '',
    sku TEXT NOT NULL REFERENCES products,
    start TEXT,
    "end" TEXT CHECK ("end" >= start),
    replaces TEXT REFERENCES products,
    weekly_units REAL CHECK (weekly_units >= 0),
    PRIMARY KEY (retailer, sku)
) WITHOUT ROWID;

-- A change to the baseline, in percent or in consumer units a week. Without an `end` it is for good.
CREATE TABLE adjustments (
    retailer TEXT NOT NULL DEFAULT '',
    sku TEXT NOT NULL REFERENCES products,
    start TEXT NOT NULL,
    "end" TEXT CHECK ("end" >= start),
    percent REAL CHECK (percent >= -100),
    units REAL,
    reason TEXT,
    PRIMARY KEY (retailer, sku, start)
) WITHOUT ROWID;
