-- A household panel. Its SKUs are products, rivals' too. Keys begin with the SKU, so that
-- "does the panel cover this SKU?" is one look-up.

-- A row for each SKU on offer at an occasion.
CREATE TABLE choices (
    sku TEXT NOT NULL REFERENCES products,
    household TEXT NOT NULL,
    occasion TEXT NOT NULL,
    chosen INTEGER NOT NULL,
    price REAL NOT NULL,
    feature REAL,
    display REAL,
    PRIMARY KEY (sku, household, occasion)
) WITHOUT ROWID;

CREATE TABLE trips (
    household TEXT NOT NULL,
    date TEXT NOT NULL,
    PRIMARY KEY (household, date)
) WITHOUT ROWID;

CREATE TABLE purchases (
    sku TEXT NOT NULL REFERENCES products,
    household TEXT NOT NULL,
    date TEXT NOT NULL,
    quantity REAL,
    price REAL,
    PRIMARY KEY (sku, household, date)
) WITHOUT ROWID;

-- A weekly row is dated on its Monday and holds for that week; any other until the SKU's next.
CREATE TABLE shelf (
    sku TEXT NOT NULL REFERENCES products,
    date TEXT NOT NULL,
    weekly INTEGER NOT NULL,
    price REAL NOT NULL,
    regular_price REAL,
    feature REAL,
    display REAL,
    available INTEGER,
    PRIMARY KEY (sku, date)
) WITHOUT ROWID;

CREATE TABLE households (
    household TEXT PRIMARY KEY,
    attributes TEXT NOT NULL
) WITHOUT ROWID;

-- One row, which gets a new random value at each import into the tables above.
CREATE TABLE panel_revision (revision INTEGER NOT NULL);
INSERT INTO panel_revision VALUES (0);

-- The latest fit of each model to each category, and the latest comparison of them all, as JSON.
-- `stamp` tells which state of the panel and its products they were made from.
CREATE TABLE shopper_fits (
    category TEXT NOT NULL,
    model TEXT NOT NULL,
    action_id INTEGER NOT NULL REFERENCES actions,
    stamp INTEGER NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (category, model)
);

CREATE TABLE shopper_comparisons (
    category TEXT PRIMARY KEY,
    stamp INTEGER NOT NULL,
    body TEXT NOT NULL
);
