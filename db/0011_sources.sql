-- What was imported stays under the names that it came with. The tables that the engine and the
-- reports read are worked out from it, and from the planner's merges, corrections and changes.
-- promotool/workspace/upgrades/ fills the new tables of an older file.

-- Merges -----------------------------------------------------------------------------------

-- The name under which imported rows of a former name are kept: after a renaming the new name,
-- and after a merge still its own.
ALTER TABLE aliases ADD COLUMN kept_under TEXT;
UPDATE aliases SET kept_under = present;

-- Each merge of two retailers, SKUs or promotions, in order. The former name's shipments are
-- multiplied by the case pack to the `case_power`, and by the `pack_ratio` at the retailers in the
-- JSON list `in_cases`.
CREATE TABLE merges (
    id INTEGER PRIMARY KEY,
    action_id INTEGER NOT NULL REFERENCES actions,
    subject TEXT NOT NULL CHECK (subject IN ('retailer', 'sku', 'promo_id')),
    former TEXT NOT NULL,
    kept TEXT NOT NULL,
    add_up INTEGER NOT NULL,
    case_power INTEGER NOT NULL,
    pack_ratio REAL NOT NULL,
    in_cases TEXT NOT NULL
);

-- History ----------------------------------------------------------------------------------

-- The series that were merged or corrected, with their rows as they were imported. All other
-- series are in `sales` and `shipments` alone.
CREATE TABLE original_series (
    retailer TEXT NOT NULL,
    sku TEXT NOT NULL,
    PRIMARY KEY (retailer, sku)
) WITHOUT ROWID;

CREATE TABLE original_sales (
    retailer TEXT NOT NULL,
    sku TEXT NOT NULL,
    week TEXT NOT NULL,
    units NUMERIC NOT NULL,
    price NUMERIC,
    PRIMARY KEY (retailer, sku, week)
) WITHOUT ROWID;

CREATE TABLE original_shipments (
    retailer TEXT NOT NULL,
    sku TEXT NOT NULL,
    week TEXT NOT NULL,
    units NUMERIC,
    baseline NUMERIC,
    PRIMARY KEY (retailer, sku, week)
) WITHOUT ROWID;

-- A corrected week moves `shift` weeks later, or was converted by a `factor`. Blank figures mean
-- no row. `lapsed_in` is the import that brought a deleted week in again.
ALTER TABLE corrected_weeks DROP COLUMN had_row;
ALTER TABLE corrected_weeks DROP COLUMN has_row;
ALTER TABLE corrected_weeks ADD COLUMN shift INTEGER NOT NULL DEFAULT 0;
ALTER TABLE corrected_weeks ADD COLUMN factor REAL;
ALTER TABLE corrected_weeks ADD COLUMN lapsed_in INTEGER;
CREATE INDEX corrected_weeks_by_series ON corrected_weeks (retailer, sku);

-- Kinds that can also be typed ---------------------------------------------------------------

-- Each distinct row that a source has given for the table `subject`. `fields` is JSON, with all but
-- the retailer and SKU. A row that is not `is_listed` has only its key: it has left its source.
-- `share` is the part of a merged series that an adjustment was made for. `is_removed` marks the
-- rows of a retailer or SKU that the planner removed.
CREATE TABLE source_rows (
    id INTEGER PRIMARY KEY,
    subject TEXT NOT NULL,
    retailer TEXT,
    sku TEXT,
    fields TEXT NOT NULL,
    is_listed INTEGER NOT NULL,
    share REAL NOT NULL DEFAULT 1,
    is_removed INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX source_rows_by_subject ON source_rows (subject);

-- The rows that a source had at an import, as packed ids. Import 0 stands for all those that an
-- older file no longer has the details of.
CREATE TABLE source_versions (
    kind TEXT NOT NULL,
    import_id INTEGER NOT NULL,
    source TEXT NOT NULL,
    row_ids BLOB NOT NULL,
    PRIMARY KEY (kind, import_id)
);

-- These versions take the place of `imported_lines`, which only the upgrade still reads.

-- Where an import met a change of the planner's. `key`, `here` and `there` are JSON, and the last
-- two are NULL for no row. `settled_in` is NULL while it waits for a decision, 0 once a planner
-- has decided, and else the import that settled it.
CREATE TABLE conflicts (
    id INTEGER PRIMARY KEY,
    import_id INTEGER NOT NULL REFERENCES actions,
    subject TEXT NOT NULL,
    key TEXT NOT NULL,
    cause TEXT NOT NULL,
    here TEXT,
    there TEXT,
    settled_in INTEGER
);
CREATE INDEX open_conflicts ON conflicts (id) WHERE settled_in IS NULL;

ALTER TABLE imports ADD COLUMN unchanged INTEGER;
