-- `latest_incremental` is what a line adds, with the weeks that have shipped as they were shipped.
-- `flags` is a JSON list of what deserves thought in it, each with its week and figure.
ALTER TABLE forecasts DROP COLUMN unlike_history;
ALTER TABLE forecasts DROP COLUMN warning;
ALTER TABLE forecasts DROP COLUMN alert;
ALTER TABLE forecasts ADD COLUMN latest_incremental REAL;
ALTER TABLE forecasts ADD COLUMN flags TEXT;
UPDATE forecasts SET latest_incremental = dp_incremental;
UPDATE revisions SET totals_as_of = NULL;
UPDATE plan_figures SET as_of = NULL;

-- A flag stays cleared while its figure stays near this one. An empty SKU is the whole promotion.
CREATE TABLE cleared_flags (
    promo_id TEXT NOT NULL REFERENCES promotions ON DELETE CASCADE,
    sku TEXT NOT NULL,
    problem TEXT NOT NULL,
    week TEXT NOT NULL,
    figure REAL NOT NULL,
    PRIMARY KEY (promo_id, sku, problem, week)
) WITHOUT ROWID;

-- For each id in `promotions`, how its line was planned when the total was typed, as
-- promotool/store/planning/line_plans.py describes it.
ALTER TABLE overrides ADD COLUMN planned_as TEXT NOT NULL DEFAULT '{}';

-- Until now every change to a promotion rewrote the totals, so they hold it as it is today. Later
-- steps of an upgrade may move further columns elsewhere, so a line that has any notes none.
UPDATE overrides SET planned_as = (
    SELECT json_group_object(promo_id, json_patch(
        iif(custom = '{}', json_object('custom', json('{}'), 'loading', ifnull(loading_days, '')), '{}'),
        json_object(
            'start', start,
            'end', "end",
            'drivers', json_object(
                'price_off', round(price_off, 6), 'leaflet', leaflet, 'gondola_end', gondola_end,
                'instore', instore, 'tv', tv, 'premium', premium, 'brand_promo', brand_promo,
                'mechanism', mechanism, 'theme', theme,
                'regular_price', round(regular_price, 6), 'promo_price', round(promo_price, 6)
            ),
            'orders', json((
                SELECT json_group_object(o.week, round(o.units, 6)) FROM preloads AS o
                WHERE (o.retailer, o.sku) = (p.retailer, l.sku) AND o.week > date(start, '-63 days')
                    AND o.week <= max("end", ifnull(
                        date(start, json_extract(loading_days, '$[1]') || ' days'), ''
                    ))
            )),
            'edit', ifnull((
                SELECT round(e.units, 6) FROM edits AS e
                WHERE (e.promo_id, e.sku) = (l.promo_id, l.sku) AND overrides.week
                    = date(start, '-6 days', 'weekday 1', (7 * e."offset") || ' days')
            ), '')
        )
    ))
    FROM json_each(overrides.promotions) AS held
    CROSS JOIN promotions AS p ON p.promo_id = held.key
    CROSS JOIN lines AS l USING (promo_id)
    WHERE l.sku = overrides.sku
) WHERE promotions != '{}';
