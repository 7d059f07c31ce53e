-- `latest_incremental` is what a line adds, with the weeks that have shipped as they were shipped.
-- `flags` is a JSON list of what deserves thought in it, each with its week and figure.
ALTER TABLE forecasts DROP COLUMN unlike_history;
ALTER TABLE forecasts DROP COLUMN warning;
ALTER TABLE forecasts DROP COLUMN alert;
ALTER TABLE forecasts ADD COLUMN latest_incremental REAL;
ALTER TABLE forecasts ADD COLUMN flags TEXT;
UPDATE forecasts SET latest_incremental = dp_incremental;
UPDATE revisions SET totals_as_of = NULL;
DELETE FROM plan_figures;

-- A flag stays cleared while its figure stays near this one. An empty SKU is the whole promotion.
CREATE TABLE cleared_flags (
    promo_id TEXT NOT NULL REFERENCES promotions ON DELETE CASCADE,
    sku TEXT NOT NULL,
    problem TEXT NOT NULL,
    week TEXT NOT NULL,
    figure REAL NOT NULL,
    PRIMARY KEY (promo_id, sku, problem, week)
) WITHOUT ROWID;
