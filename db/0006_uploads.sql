-- An export is 'begun' from its snapshot until its file is in place, and stays so if the program
-- is stopped in between. One that is 'withdrawn' never reached the ERP.
ALTER TABLE exports ADD COLUMN state TEXT NOT NULL DEFAULT 'written'
    CHECK (state IN ('begun', 'written', 'withdrawn'));

-- The profile as it was, as JSON, and the forecast in the ERP that its constants name.
ALTER TABLE exports ADD COLUMN layout TEXT;
ALTER TABLE exports ADD COLUMN destination TEXT;

-- For an ERP that adds: the day from which the planner was told to delete its entries first.
ALTER TABLE exports ADD COLUMN cleared_from TEXT;

-- The figures in each export's file, under the ERP's codes, which no later renaming changes. `day`
-- is the first of a week or month. `customer` is empty where retailers were summed.
CREATE TABLE export_figures (
    export_id INTEGER NOT NULL REFERENCES exports,
    customer TEXT NOT NULL,
    article TEXT NOT NULL,
    day TEXT NOT NULL,
    quantity INTEGER NOT NULL,
    PRIMARY KEY (export_id, customer, article, day)
) WITHOUT ROWID;

-- The snapshots of withdrawn exports wait here, where nothing takes them for the ERP's figures.
-- They have the columns of snapshot_weeks and snapshot_lines, in the same order.
CREATE TABLE withdrawn_weeks (
    retailer TEXT NOT NULL,
    sku TEXT NOT NULL,
    week TEXT NOT NULL,
    export_id INTEGER NOT NULL REFERENCES exports,
    baseline REAL NOT NULL,
    model REAL NOT NULL,
    dp REAL NOT NULL,
    quantity INTEGER NOT NULL,
    PRIMARY KEY (export_id, retailer, sku, week)
) WITHOUT ROWID;

CREATE TABLE withdrawn_lines (
    promo_id TEXT NOT NULL,
    sku TEXT NOT NULL,
    export_id INTEGER NOT NULL REFERENCES exports,
    retailer TEXT NOT NULL,
    promoted INTEGER NOT NULL,
    start TEXT NOT NULL,
    "end" TEXT NOT NULL,
    first_week TEXT NOT NULL,
    last_week TEXT NOT NULL,
    consumer_baseline REAL,
    consumer REAL,
    incremental REAL,
    dp_incremental REAL,
    account_volume REAL,
    rebate REAL,
    fixed_cost REAL,
    PRIMARY KEY (promo_id, sku, export_id)
) WITHOUT ROWID;
