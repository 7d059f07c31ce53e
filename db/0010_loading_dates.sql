-- The first and last day on which the retailer orders for a line, if they were agreed: a JSON pair
-- such as [-14, 6]. They are counted from the promotion's start, so that they move with it.
-- workspace/upgrades/loading_dates.py fills it from the further columns of an older file.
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

-- What sort of thing an action was. Its label is for people, and only this upgrade goes by it.
ALTER TABLE actions ADD COLUMN kind TEXT NOT NULL DEFAULT 'other';
UPDATE actions SET kind = CASE
    WHEN id IN (SELECT action_id FROM changes WHERE subject = 'aliases') AND label LIKE 'Merge %'
        THEN 'merge'
    WHEN id IN (SELECT action_id FROM changes) THEN 'change'
    WHEN label LIKE 'Import undone: %' THEN 'import_undone'
    WHEN label LIKE 'Import %' THEN 'import'
    ELSE 'other'
END;

DROP VIEW report_changes;
CREATE VIEW report_changes AS
SELECT at, person, label, reason, subject, key, old, new, moves_forecast, kind
FROM actions
LEFT JOIN changes ON action_id = actions.id;

-- The rest serves the rule in store/change_log/freshness.py. A token is a random number, which
-- tells an action from one with the same id that was rolled back, or made in a copy of the file.
ALTER TABLE actions ADD COLUMN token INTEGER;

-- What each action touched. An empty retailer or promotion means every one.
CREATE TABLE touches (
    action_id INTEGER NOT NULL REFERENCES actions,
    topic TEXT NOT NULL,
    retailer TEXT NOT NULL,
    promo_id TEXT NOT NULL,
    PRIMARY KEY (action_id, topic, retailer, promo_id)
) WITHOUT ROWID;

-- The last action that is taken in by a retailer's stored totals, by one promotion's if those were
-- renewed by themselves, and by a retailer's weekly figures. The engine's figures change with this
-- format, so each starts as NULL, which is out of date.
ALTER TABLE revisions DROP COLUMN revision;
ALTER TABLE revisions DROP COLUMN summarized;
ALTER TABLE revisions ADD COLUMN totals_as_of INTEGER;
ALTER TABLE trails ADD COLUMN totals_as_of INTEGER;
ALTER TABLE plan_figures DROP COLUMN revision;
ALTER TABLE plan_figures DROP COLUMN edited;
ALTER TABLE plan_figures ADD COLUMN as_of INTEGER;
