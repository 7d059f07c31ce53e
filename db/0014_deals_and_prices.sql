-- What retailers pay and charge from a day on. An empty retailer means every one, and a NULL figure
-- stays as it was. `discount` and `vat` are in percent.
CREATE TABLE prices (
    retailer TEXT NOT NULL DEFAULT '',
    sku TEXT NOT NULL REFERENCES products,
    start TEXT NOT NULL,
    "end" TEXT CHECK ("end" >= start),
    list_price REAL,
    unit_cost REAL,
    discount REAL,
    shelf_price REAL,
    vat REAL,
    PRIMARY KEY (retailer, sku, start)
) WITHOUT ROWID;

ALTER TABLE lines ADD COLUMN rebate_per_case REAL;
ALTER TABLE lines ADD COLUMN rebate_percent REAL;
ALTER TABLE lines ADD COLUMN rebate_on TEXT; -- 'sold' or 'shipped'; NULL is 'sold'
ALTER TABLE lines ADD COLUMN lump_sum REAL; -- of the whole promotion, repeated on each of its lines
ALTER TABLE lines ADD COLUMN invoiced REAL;

-- An older file may hold these terms as further columns. Such a column moves to the term's own if
-- all its values fit there. Otherwise, as with "Invoiced: yes", it stays the further column it was.
CREATE TEMP TABLE further_terms AS
SELECT key AS header, term
FROM lines, json_each(custom)
JOIN (
    SELECT 'rebate_per_case' AS term, 1e12 AS most UNION ALL SELECT 'rebate_percent', 100
    UNION ALL SELECT 'rebate_on', NULL UNION ALL SELECT 'lump_sum', 1e12
    UNION ALL SELECT 'invoiced', 1e12
) ON replace(term, '_', '')
    = replace(replace(replace(replace(lower(key), '_', ''), '-', ''), ' ', ''), '%', 'percent')
WHERE custom != '{}'
GROUP BY key
HAVING min(CASE term
    WHEN 'rebate_on' THEN lower(value) IN ('sold', 'shipped')
    ELSE type IN ('integer', 'real') AND value BETWEEN 0 AND most
END);

UPDATE lines SET (rebate_per_case, rebate_percent, rebate_on, lump_sum, invoiced, custom) = (
    SELECT
        max(iif(term = 'rebate_per_case', value, NULL)),
        max(iif(term = 'rebate_percent', value, NULL)),
        max(iif(term = 'rebate_on', lower(value), NULL)),
        max(iif(term = 'lump_sum', value, NULL)),
        max(iif(term = 'invoiced', value, NULL)),
        -- Spaced as the program writes it, since a change is checked against the stored text.
        '{' || ifnull(group_concat(
            json_quote(key) || ': ' || iif(type IN ('true', 'false'), type, json_quote(value)), ', '
        ) FILTER (WHERE term ISNULL), '') || '}'
    FROM json_each(lines.custom) LEFT JOIN further_terms ON header = key
)
WHERE EXISTS (SELECT 1 FROM json_each(lines.custom) JOIN further_terms ON header = key);

-- Lump sums that differ from line to line are the lines' parts of the promotion's.
UPDATE lines SET lump_sum = whole.amount FROM (
    SELECT promo_id, iif(min(lump_sum) = max(lump_sum), max(lump_sum), sum(lump_sum)) AS amount
    FROM lines WHERE lump_sum > 0 GROUP BY promo_id
) AS whole WHERE lines.promo_id = whole.promo_id;

-- The next import must not put those headers back among the further columns.
UPDATE import_mappings
SET body = json_patch(body, (SELECT json_group_object(header, NULL) FROM further_terms))
WHERE kind = 'promotions' AND EXISTS (SELECT 1 FROM further_terms);
UPDATE import_sources
SET answers = json_patch(
    answers, json_object('mapping', json((SELECT json_group_object(header, NULL) FROM further_terms)))
)
WHERE kind = 'promotions' AND EXISTS (SELECT 1 FROM further_terms);
DROP TABLE further_terms;

-- The volumes that money is put to, as promotool/valuation/volumes.py describes them. No stored
-- totals have them yet, so all are out of date.
ALTER TABLE forecasts ADD COLUMN volume REAL;
ALTER TABLE forecasts ADD COLUMN volume_low REAL;
ALTER TABLE forecasts ADD COLUMN volume_high REAL;
ALTER TABLE forecasts ADD COLUMN baseline REAL;
ALTER TABLE forecasts ADD COLUMN dip REAL;
ALTER TABLE forecasts ADD COLUMN cannibalization REAL;
ALTER TABLE forecasts ADD COLUMN net_under REAL;
ALTER TABLE forecasts ADD COLUMN net_over REAL;
ALTER TABLE forecasts ADD COLUMN loaded REAL;
ALTER TABLE forecasts ADD COLUMN is_actual INTEGER;
UPDATE revisions SET totals_as_of = NULL;
UPDATE trails SET totals_as_of = NULL;
