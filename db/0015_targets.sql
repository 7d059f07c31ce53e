-- The volume and the net revenue to reach between two days.
-- An empty retailer, brand or category means every one.
CREATE TABLE targets (
    retailer TEXT NOT NULL DEFAULT '',
    brand TEXT NOT NULL DEFAULT '',
    category TEXT NOT NULL DEFAULT '',
    start TEXT NOT NULL,
    "end" TEXT NOT NULL CHECK ("end" >= start),
    units REAL CHECK (units >= 0),
    amount REAL CHECK (amount >= 0),
    PRIMARY KEY (retailer, brand, category, start, "end")
) WITHOUT ROWID;

-- The part of a typed total that stands in for promotions which were not entered yet, as JSON:
-- promotool/domain/overrides.py describes it. It is NULL if there is no such part.
ALTER TABLE overrides ADD COLUMN stand_in TEXT;

-- No stored figures have the allowance for those promotions, or the spend.
UPDATE plan_figures SET as_of = NULL;
