-- A past day's runs, rolled up into one row. A day's runs are either all here or all in `runs`.
CREATE TABLE run_days (
    project INTEGER NOT NULL,
    -- Days since 1970.
    day INTEGER NOT NULL,
    executions INTEGER NOT NULL,
    seconds REAL NOT NULL,
    -- Roaring bitmaps of the tests that ran, and of those that ran or were skipped.
    executed BLOB NOT NULL,
    listed BLOB NOT NULL,
    -- The runs themselves, as store/run_days.rs packs them.
    effort BLOB NOT NULL,
    reports BLOB NOT NULL,
    UNIQUE (project, day)
);

-- The first 64 bits of each rolled-up report's hash, so that a copy still counts once.
CREATE TABLE run_day_hashes (
    project INTEGER NOT NULL,
    hash INTEGER NOT NULL,
    day INTEGER NOT NULL,
    PRIMARY KEY (project, hash, day)
) WITHOUT ROWID;

-- Derived: what the runs before `day` say of each test, so that an assessment need not read them.
CREATE TABLE test_histories (
    project INTEGER PRIMARY KEY,
    day INTEGER NOT NULL,
    -- Stands for the program and the settings that worked it out.
    rules TEXT NOT NULL,
    history BLOB NOT NULL
);
