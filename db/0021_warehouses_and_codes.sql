-- Warehouses --------------------------------------------------------------------------------

CREATE TABLE warehouses (
    retailer TEXT NOT NULL REFERENCES retailers,
    ship_to TEXT NOT NULL,
    erp_code TEXT,
    PRIMARY KEY (retailer, ship_to)
) WITHOUT ROWID;

-- Shipments by warehouse, under the names that they were imported with. `shipments` has their sums.
-- An empty `ship_to` is what a file gave beside its warehouses, without naming one.
CREATE TABLE warehouse_shipments (
    retailer TEXT NOT NULL,
    sku TEXT NOT NULL,
    ship_to TEXT NOT NULL,
    week TEXT NOT NULL,
    units NUMERIC,
    baseline NUMERIC,
    PRIMARY KEY (retailer, sku, ship_to, week)
) WITHOUT ROWID;

-- A share that a planner has typed. An empty SKU means every one, and an empty `start` at once.
CREATE TABLE warehouse_shares (
    retailer TEXT NOT NULL REFERENCES retailers,
    sku TEXT NOT NULL DEFAULT '',
    ship_to TEXT NOT NULL,
    start TEXT NOT NULL DEFAULT '',
    percent REAL NOT NULL CHECK (percent BETWEEN 0 AND 100),
    PRIMARY KEY (retailer, sku, ship_to, start)
) WITHOUT ROWID;

-- Outside codes -----------------------------------------------------------------------------

-- The product's barcodes and other outside codes, with commas between them.
ALTER TABLE products ADD COLUMN ean TEXT;

-- Follows from `products.ean`. Imported history is kept under `code`, and counts for `sku`.
CREATE TABLE product_codes (
    code TEXT NOT NULL,
    sku TEXT NOT NULL,
    PRIMARY KEY (code, sku)
) WITHOUT ROWID;

-- An older file may hold the codes as a further column. Of several, the first in this list moves.
CREATE TEMP TABLE further_codes AS
SELECT key AS header FROM products, json_each(attributes)
JOIN (
    SELECT 'ean' AS name, 1 AS place UNION ALL SELECT 'eancode', 2 UNION ALL SELECT 'gtin', 3
    UNION ALL SELECT 'barcode', 4 UNION ALL SELECT 'upc', 5
) ON name = replace(replace(replace(lower(key), '_', ''), '-', ''), ' ', '')
GROUP BY key HAVING min(type NOT IN ('true', 'false')) ORDER BY min(place), key LIMIT 1;

UPDATE products SET (ean, attributes) = (
    SELECT
        max(iif(
            type = 'real' AND value = round(value), printf('%d', value), CAST(value AS TEXT)
        )) FILTER (WHERE header NOTNULL),
        -- Spaced as the program writes it, since a change is checked against the stored text.
        '{' || ifnull(group_concat(
            json_quote(key) || ': ' || iif(type IN ('true', 'false'), type, json_quote(value)), ', '
        ) FILTER (WHERE header ISNULL), '') || '}'
    FROM json_each(products.attributes) LEFT JOIN further_codes ON header = key
)
WHERE EXISTS (SELECT 1 FROM json_each(products.attributes) JOIN further_codes ON header = key);

-- The next import must not put that header back among the further columns.
UPDATE import_mappings SET body = json_patch(body, (SELECT json_object(header, NULL) FROM further_codes))
WHERE kind = 'products' AND EXISTS (SELECT 1 FROM further_codes);
UPDATE import_sources SET answers = json_patch(
    answers, json_object('mapping', json((SELECT json_object(header, NULL) FROM further_codes)))
)
WHERE kind = 'products' AND EXISTS (SELECT 1 FROM further_codes);
DROP TABLE further_codes;
