ALTER TABLE promotions ADD COLUMN owner TEXT; -- its account manager
ALTER TABLE promotions ADD COLUMN scenario TEXT; -- counts only while it is a Draft

DROP VIEW report_lines;
CREATE VIEW report_lines AS
SELECT promotions.promo_id, retailer, start, "end", status, promotions.description,
    lines.sku, products.description AS product, brand, price_off, leaflet, gondola_end,
    mechanism, account_volume, done, consumer_baseline, consumer, sold, lift_factor,
    incremental, dp_incremental,
    date(start, json_extract(loading_days, '$[0]') || ' days') AS load_start,
    date(start, json_extract(loading_days, '$[1]') || ' days') AS load_end,
    owner, scenario
FROM promotions
JOIN lines USING (promo_id)
JOIN products USING (sku)
LEFT JOIN forecasts USING (promo_id, sku);

-- The whole plan at one moment, which is never rewritten. It outlasts its row in `versions` for a
-- while, so that deleting a version can be undone.
CREATE TABLE version_plans (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    at TEXT NOT NULL,
    person TEXT NOT NULL,
    first_week TEXT NOT NULL,
    weeks INTEGER NOT NULL,
    as_of INTEGER NOT NULL, -- the last action that it takes in
    body BLOB NOT NULL
);

CREATE TABLE versions (
    id INTEGER PRIMARY KEY REFERENCES version_plans,
    name TEXT NOT NULL
);

-- The names in each version, and what they are today. A removed one has NULL.
CREATE TABLE version_retailers (
    version_id INTEGER NOT NULL REFERENCES version_plans ON DELETE CASCADE,
    name TEXT NOT NULL,
    present_retailer TEXT,
    PRIMARY KEY (version_id, name)
) WITHOUT ROWID;

CREATE TABLE version_skus (
    version_id INTEGER NOT NULL REFERENCES version_plans ON DELETE CASCADE,
    name TEXT NOT NULL,
    present_sku TEXT,
    PRIMARY KEY (version_id, name)
) WITHOUT ROWID;
