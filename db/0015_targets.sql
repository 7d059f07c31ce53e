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

-- No stored figures have the allowance for those promotions, or the spend. The body now comes
-- last, since SQLite reads through all its megabytes to reach a column behind it.
ALTER TABLE plan_figures RENAME TO earlier_plan_figures;
CREATE TABLE plan_figures (
    retailer TEXT PRIMARY KEY REFERENCES retailers ON DELETE CASCADE,
    as_of INTEGER,
    first_week TEXT NOT NULL,
    last_week TEXT NOT NULL,
    body BLOB NOT NULL
);
INSERT INTO plan_figures
SELECT retailer, NULL, first_week, last_week, body FROM earlier_plan_figures;
DROP TABLE earlier_plan_figures;
