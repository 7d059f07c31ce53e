-- Former names of renamed and merged retailers and SKUs, which later imports may still use.
CREATE TABLE aliases (
    subject TEXT NOT NULL CHECK (subject IN ('retailer', 'sku')),
    former TEXT NOT NULL,
    present TEXT NOT NULL,
    PRIMARY KEY (subject, former)
) WITHOUT ROWID;

-- Findings of the data check that a planner has dismissed. An empty SKU stands for a finding
-- about the retailer as a whole.
CREATE TABLE dismissals (
    kind TEXT NOT NULL,
    retailer TEXT NOT NULL,
    sku TEXT NOT NULL,
    week TEXT NOT NULL,
    PRIMARY KEY (kind, retailer, sku, week)
) WITHOUT ROWID;

-- Weeks of history that were shifted, converted or deleted. One that is taken back stays here.
CREATE TABLE corrections (
    id INTEGER PRIMARY KEY,
    label TEXT NOT NULL,
    applied INTEGER NOT NULL
);

-- The rows of `sales` or `shipments` that a correction touched, before and after it. `had_row`
-- and `has_row` say whether there was one. `other` is a sale's price or a shipment's baseline.
CREATE TABLE corrected_weeks (
    correction_id INTEGER NOT NULL REFERENCES corrections,
    history TEXT NOT NULL CHECK (history IN ('sales', 'shipments')),
    retailer TEXT NOT NULL,
    sku TEXT NOT NULL,
    week TEXT NOT NULL,
    had_row INTEGER NOT NULL,
    old_units NUMERIC,
    old_other NUMERIC,
    has_row INTEGER NOT NULL,
    new_units NUMERIC,
    new_other NUMERIC,
    PRIMARY KEY (correction_id, history, retailer, sku, week)
) WITHOUT ROWID;

-- What exports had last written for coming weeks, under codes that a renaming, merging or removal
-- then retired. The codes are the ERP's, and no later renaming changes them.
CREATE TABLE stranded_exports (
    customer TEXT NOT NULL,
    article TEXT NOT NULL,
    week TEXT NOT NULL,
    quantity INTEGER NOT NULL,
    uplift INTEGER NOT NULL,
    cause TEXT NOT NULL,
    PRIMARY KEY (customer, article, week)
) WITHOUT ROWID;
