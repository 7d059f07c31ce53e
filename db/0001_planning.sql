-- A week is the date of its Monday, a day is YYYY-MM-DD, and a moment is UTC in ISO 8601.
-- Codes are text, so that 0001 stays 0001. A flag is 1, 0 or NULL.

-- What people did ---------------------------------------------------------------------------

CREATE TABLE actions (
    id INTEGER PRIMARY KEY,
    at TEXT NOT NULL,
    person TEXT NOT NULL,
    label TEXT NOT NULL,
    reason TEXT
);

-- The rows that an action touched. `old` is NULL for an added row, `new` for a removed one.
CREATE TABLE changes (
    id INTEGER PRIMARY KEY,
    action_id INTEGER NOT NULL REFERENCES actions,
    subject TEXT NOT NULL,
    key TEXT NOT NULL,
    old TEXT,
    new TEXT,
    promo_id TEXT,
    moves_forecast INTEGER NOT NULL
);
CREATE INDEX changes_by_action ON changes (action_id);
CREATE INDEX changes_by_promotion ON changes (promo_id);

-- The last action that each person has had the chance to see.
CREATE TABLE visits (
    person TEXT PRIMARY KEY,
    action_id INTEGER NOT NULL
) WITHOUT ROWID;

-- Master data -------------------------------------------------------------------------------

CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    value NOT NULL
) WITHOUT ROWID;

CREATE TABLE retailers (
    retailer TEXT PRIMARY KEY,
    erp_code TEXT
) WITHOUT ROWID;

CREATE TABLE products (
    sku TEXT PRIMARY KEY,
    description TEXT,
    brand TEXT,
    sub_brand TEXT,
    category TEXT,
    pack_type TEXT,
    case_pack REAL,
    content TEXT,
    model_group TEXT,
    loading_group TEXT,
    reference_sku TEXT,
    list_price REAL,
    unit_cost REAL,
    attributes TEXT NOT NULL DEFAULT '{}'
) WITHOUT ROWID;

CREATE TABLE events (
    name TEXT NOT NULL,
    week TEXT NOT NULL,
    PRIMARY KEY (name, week)
) WITHOUT ROWID;

-- History -----------------------------------------------------------------------------------

-- A row for each retailer and SKU with sales or shipments, and its last week with actuals.
CREATE TABLE listings (
    retailer TEXT NOT NULL REFERENCES retailers,
    sku TEXT NOT NULL REFERENCES products,
    last_week TEXT,
    PRIMARY KEY (retailer, sku)
) WITHOUT ROWID;
CREATE INDEX listings_by_last_week ON listings (last_week);

CREATE TABLE sales (
    retailer TEXT NOT NULL,
    sku TEXT NOT NULL,
    week TEXT NOT NULL,
    units NUMERIC NOT NULL,
    price NUMERIC,
    PRIMARY KEY (retailer, sku, week),
    FOREIGN KEY (retailer, sku) REFERENCES listings
) WITHOUT ROWID;

CREATE TABLE shipments (
    retailer TEXT NOT NULL,
    sku TEXT NOT NULL,
    week TEXT NOT NULL,
    units NUMERIC,
    baseline NUMERIC,
    PRIMARY KEY (retailer, sku, week),
    FOREIGN KEY (retailer, sku) REFERENCES listings
) WITHOUT ROWID;

-- Plans -------------------------------------------------------------------------------------

CREATE TABLE promotions (
    promo_id TEXT PRIMARY KEY,
    retailer TEXT NOT NULL REFERENCES retailers,
    start TEXT NOT NULL,
    "end" TEXT NOT NULL CHECK ("end" >= start),
    status TEXT NOT NULL DEFAULT 'Final' CHECK (status IN ('Draft', 'Final', 'Deleted')),
    description TEXT
) WITHOUT ROWID;
CREATE INDEX promotions_by_retailer ON promotions (retailer, start);
CREATE INDEX promotions_by_end ON promotions ("end");

CREATE TABLE lines (
    promo_id TEXT NOT NULL REFERENCES promotions,
    sku TEXT NOT NULL REFERENCES products,
    price_off REAL,
    leaflet TEXT,
    gondola_end INTEGER,
    instore INTEGER,
    tv INTEGER,
    premium INTEGER,
    brand_promo INTEGER,
    mechanism TEXT,
    theme TEXT,
    regular_price REAL,
    promo_price REAL,
    account_volume REAL,
    rebate REAL,
    fixed_cost REAL,
    custom TEXT NOT NULL DEFAULT '{}',
    done INTEGER NOT NULL DEFAULT 0,
    excluded TEXT, -- why the models must not learn from this line
    PRIMARY KEY (promo_id, sku)
) WITHOUT ROWID;

-- When each promotion was entered and last changed, and whether the ERP has its latest figures.
CREATE TABLE trails (
    promo_id TEXT PRIMARY KEY REFERENCES promotions ON DELETE CASCADE,
    created_in INTEGER NOT NULL REFERENCES actions,
    changed_in INTEGER NOT NULL REFERENCES actions,
    export_state TEXT NOT NULL DEFAULT 'never'
        CHECK (export_state IN ('never', 'current', 'changed'))
) WITHOUT ROWID;

-- DP figures are counted from week n, so that they move with their promotion.
CREATE TABLE edits (
    promo_id TEXT NOT NULL REFERENCES promotions,
    sku TEXT NOT NULL REFERENCES products,
    "offset" INTEGER NOT NULL,
    units REAL NOT NULL CHECK (units >= 0),
    stale INTEGER NOT NULL DEFAULT 0,
    reason TEXT,
    PRIMARY KEY (promo_id, sku, "offset")
) WITHOUT ROWID;

CREATE TABLE preloads (
    retailer TEXT NOT NULL REFERENCES retailers,
    sku TEXT NOT NULL REFERENCES products,
    week TEXT NOT NULL,
    units REAL NOT NULL CHECK (units >= 0),
    promo_id TEXT,
    PRIMARY KEY (retailer, sku, week)
) WITHOUT ROWID;

-- In the next two tables an empty retailer or loading group means every one.
CREATE TABLE pairs (
    retailer TEXT NOT NULL,
    source TEXT NOT NULL REFERENCES products,
    victim TEXT NOT NULL REFERENCES products,
    applies INTEGER NOT NULL,
    PRIMARY KEY (retailer, source, victim)
) WITHOUT ROWID;

CREATE TABLE loading (
    retailer TEXT NOT NULL,
    loading_group TEXT NOT NULL,
    "offset" INTEGER NOT NULL,
    share REAL NOT NULL,
    PRIMARY KEY (retailer, loading_group, "offset")
) WITHOUT ROWID;

-- Models and forecasts ----------------------------------------------------------------------

-- The setting `model` holds the id of the one in use. A `body` is JSON.
CREATE TABLE models (
    id INTEGER PRIMARY KEY REFERENCES actions,
    name TEXT NOT NULL,
    trained_on TEXT NOT NULL,
    body TEXT NOT NULL
);

CREATE TABLE backtests (
    id INTEGER PRIMARY KEY REFERENCES actions,
    body TEXT NOT NULL
);

-- Consumer volume of finished lines, as forecast from earlier weeks alone.
CREATE TABLE holdouts (
    promo_id TEXT NOT NULL,
    sku TEXT NOT NULL,
    consumer REAL NOT NULL,
    PRIMARY KEY (promo_id, sku)
) WITHOUT ROWID;

-- Each line's current totals, for lists. Weekly figures are computed when they are asked for.
CREATE TABLE forecasts (
    promo_id TEXT NOT NULL REFERENCES promotions ON DELETE CASCADE,
    sku TEXT NOT NULL,
    promoted INTEGER NOT NULL,
    loading_from TEXT,
    loading_to TEXT,
    consumer_baseline REAL,
    consumer REAL,
    sold REAL,
    lift_factor REAL,
    incremental REAL,
    dp_incremental REAL,
    unlike_history INTEGER NOT NULL,
    warning TEXT,
    PRIMARY KEY (promo_id, sku)
) WITHOUT ROWID;

-- `revision` gets a new random value whenever something changes that a retailer's forecasts rest
-- on. They are up to date while `summarized` equals it.
CREATE TABLE revisions (
    retailer TEXT PRIMARY KEY REFERENCES retailers ON DELETE CASCADE,
    revision INTEGER NOT NULL,
    summarized INTEGER
) WITHOUT ROWID;

-- Exports -----------------------------------------------------------------------------------

CREATE TABLE exports (
    id INTEGER PRIMARY KEY REFERENCES actions,
    profile TEXT NOT NULL,
    uplift INTEGER NOT NULL,
    target TEXT NOT NULL,
    first_week TEXT NOT NULL,
    weeks INTEGER NOT NULL,
    history_end TEXT, -- the last week with actuals at the time
    row_count INTEGER NOT NULL,
    quantity INTEGER NOT NULL
);

-- Shipment totals as they stood at each export: every promotion counted, the baseline once.
CREATE TABLE snapshot_weeks (
    retailer TEXT NOT NULL,
    sku TEXT NOT NULL,
    week TEXT NOT NULL,
    export_id INTEGER NOT NULL REFERENCES exports,
    baseline REAL NOT NULL,
    model REAL NOT NULL,
    dp REAL NOT NULL,
    quantity INTEGER NOT NULL, -- as written: a total or an uplift
    PRIMARY KEY (export_id, retailer, sku, week)
) WITHOUT ROWID;
CREATE INDEX snapshot_weeks_by_week ON snapshot_weeks (week);

-- The lines behind those totals, as they stood.
CREATE TABLE snapshot_lines (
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

-- Remembered choices, as JSON: export profiles by name, import mappings by kind and headers.
CREATE TABLE export_profiles (
    name TEXT PRIMARY KEY,
    body TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE import_mappings (
    kind TEXT NOT NULL,
    headers TEXT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (kind, headers)
) WITHOUT ROWID;

-- Views for people who report from the file -------------------------------------------------

CREATE VIEW report_lines AS
SELECT promotions.promo_id, retailer, start, "end", status, promotions.description,
    lines.sku, products.description AS product, brand, price_off, leaflet, gondola_end,
    mechanism, account_volume, done, consumer_baseline, consumer, sold, lift_factor,
    incremental, dp_incremental
FROM promotions
JOIN lines USING (promo_id)
JOIN products USING (sku)
LEFT JOIN forecasts USING (promo_id, sku);

CREATE VIEW report_exports AS
SELECT export_id, at, person, profile, uplift, snapshot_weeks.retailer, snapshot_weeks.sku,
    snapshot_weeks.week, snapshot_weeks.baseline, model, dp, snapshot_weeks.quantity,
    shipments.units AS shipped
FROM snapshot_weeks
JOIN exports ON exports.id = export_id
JOIN actions ON actions.id = export_id
LEFT JOIN shipments USING (retailer, sku, week);

CREATE VIEW report_changes AS
SELECT at, person, label, reason, subject, key, old, new, moves_forecast
FROM actions
LEFT JOIN changes ON action_id = actions.id;
