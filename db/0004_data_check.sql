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

-- Each row of `sales` or `shipments` before and after a correction: its two measures as a JSON
-- array, or NULL where there is no row.
CREATE TABLE corrected_weeks (
    correction_id INTEGER NOT NULL REFERENCES corrections,
    history TEXT NOT NULL CHECK (history IN ('sales', 'shipments')),
    retailer TEXT NOT NULL,
    sku TEXT NOT NULL,
    week TEXT NOT NULL,
    old TEXT,
    new TEXT,
    PRIMARY KEY (correction_id, history, retailer, sku, week)
) WITHOUT ROWID;
