-- The first and last day on which the retailer orders for a line, if they were agreed: a JSON pair
-- such as [-14, 6]. They are counted from the promotion's start, so that they move with it.
-- workspace/imports/earlier_loading_dates.py fills it from the further columns of an older file.
ALTER TABLE lines ADD COLUMN loading_days TEXT;

-- JSON: how much history there was when the model was trained, which tells when to train again.
ALTER TABLE models ADD COLUMN learnt_from TEXT;

DROP VIEW report_lines;
CREATE VIEW report_lines AS
SELECT promotions.promo_id, retailer, start, "end", status, promotions.description,
    lines.sku, products.description AS product, brand, price_off, leaflet, gondola_end,
    mechanism, account_volume, done, consumer_baseline, consumer, sold, lift_factor,
    incremental, dp_incremental,
    date(start, json_extract(loading_days, '$[0]') || ' days') AS load_start,
    date(start, json_extract(loading_days, '$[1]') || ' days') AS load_end
FROM promotions
JOIN lines USING (promo_id)
JOIN products USING (sku)
LEFT JOIN forecasts USING (promo_id, sku);

-- The engine's figures change with this format. A new revision outdates both the stored totals
-- and the demand plan's stored figures.
INSERT OR REPLACE INTO revisions (retailer, revision) SELECT retailer, random() FROM retailers;
