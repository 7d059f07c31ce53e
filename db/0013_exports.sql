-- A snapshot keeps the names that it was exported under. These two tables say, for each export, what
-- those names are today: `present_retailer` and `present_sku` follow a renaming or merging, and are
-- NULL after a removal. `customer` is the code in the ERP's file, or empty if that had no retailers.
CREATE TABLE exported_retailers (
    export_id INTEGER NOT NULL REFERENCES exports,
    name TEXT NOT NULL,
    customer TEXT NOT NULL,
    present_retailer TEXT,
    PRIMARY KEY (export_id, name)
) WITHOUT ROWID;

CREATE TABLE exported_skus (
    export_id INTEGER NOT NULL REFERENCES exports,
    name TEXT NOT NULL,
    present_sku TEXT,
    PRIMARY KEY (export_id, name)
) WITHOUT ROWID;
CREATE INDEX exported_skus_by_present ON exported_skus (export_id, present_sku);

-- Earlier formats rewrote the snapshots, so those have today's names. What they left behind in the
-- ERP stays in `stranded_exports`, to which nothing is added any more.
INSERT INTO exported_retailers
SELECT export_id, retailer, ifnull(nullif(erp_code, ''), retailer), retailer FROM (
    SELECT export_id, retailer FROM snapshot_weeks UNION SELECT export_id, retailer FROM snapshot_lines
    UNION SELECT export_id, retailer FROM withdrawn_weeks
    UNION SELECT export_id, retailer FROM withdrawn_lines
) LEFT JOIN retailers USING (retailer);

INSERT INTO exported_skus
SELECT export_id, sku, sku FROM snapshot_weeks UNION SELECT export_id, sku, sku FROM snapshot_lines
UNION SELECT export_id, sku, sku FROM withdrawn_weeks
UNION SELECT export_id, sku, sku FROM withdrawn_lines;

-- The snapshots under today's names, without what was removed. After a merging a key occurs twice.
CREATE VIEW exported_weeks AS
SELECT w.export_id, present_retailer AS retailer, present_sku AS sku, week, baseline, model, dp,
    quantity
FROM snapshot_weeks AS w
JOIN exported_retailers AS r ON (r.export_id, r.name) = (w.export_id, w.retailer)
JOIN exported_skus AS s ON (s.export_id, s.name) = (w.export_id, w.sku)
WHERE present_retailer NOTNULL AND present_sku NOTNULL;

CREATE VIEW exported_lines AS
SELECT l.export_id, promo_id, present_retailer AS retailer, present_sku AS sku, promoted, start,
    "end", first_week, last_week, consumer_baseline, consumer, incremental, dp_incremental,
    account_volume, rebate, fixed_cost
FROM snapshot_lines AS l
JOIN exported_retailers AS r ON (r.export_id, r.name) = (l.export_id, l.retailer)
JOIN exported_skus AS s ON (s.export_id, s.name) = (l.export_id, l.sku)
WHERE present_retailer NOTNULL AND present_sku NOTNULL;

DROP VIEW report_exports;
CREATE VIEW report_exports AS
SELECT export_id, at, person, profile, uplift, w.retailer, w.sku, w.week, w.baseline, model, dp,
    w.quantity, shipments.units AS shipped
FROM (
    SELECT export_id, retailer, sku, week, sum(baseline) AS baseline, sum(model) AS model,
        sum(dp) AS dp, sum(quantity) AS quantity
    FROM exported_weeks GROUP BY export_id, retailer, sku, week
) AS w
JOIN exports ON exports.id = export_id
JOIN actions ON actions.id = export_id
LEFT JOIN shipments USING (retailer, sku, week);

-- An older export's rows of `snapshot_weeks` and `export_figures`, as compressed JSON. It keeps rows
-- in the first table only where the ERP may still hold them, or accuracy is judged on them.
CREATE TABLE packed_exports (
    export_id INTEGER PRIMARY KEY REFERENCES exports,
    weeks BLOB NOT NULL,
    figures BLOB NOT NULL
);

-- A packed export's plan up to 13 weeks ahead, which outlasts its row in `snapshot_plans`.
CREATE TABLE plan_quarters (
    export_id INTEGER PRIMARY KEY REFERENCES exports,
    body BLOB NOT NULL
);

-- Programs for format 9 and before do not notice an upgrade while they have the file open. Each
-- of their changes logs an action without a token in its transaction, so this stops all of them.
CREATE TRIGGER refuse_older_programs BEFORE INSERT ON actions WHEN NEW.token ISNULL BEGIN
    SELECT RAISE(ABORT, 'A newer promotool has upgraded this file, so your change was not saved. Close promotool and install that version.');
END;
