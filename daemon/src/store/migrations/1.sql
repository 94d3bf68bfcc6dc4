-- Times are milliseconds since 1970, in UTC.

CREATE TABLE meta (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;

CREATE TABLE projects (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    -- Its place in the latest pipeline. A project that was taken out keeps its evidence.
    position INTEGER
);

-- How far each source has been read, as JSON.
CREATE TABLE cursors (
    project INTEGER NOT NULL,
    source TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (project, source)
) WITHOUT ROWID;

CREATE TABLE problems (
    project INTEGER NOT NULL,
    source TEXT NOT NULL,
    problems TEXT NOT NULL,
    PRIMARY KEY (project, source)
) WITHOUT ROWID;

-- Observations.

-- The commits on the watched branches, without merges.
CREATE TABLE commits (
    project INTEGER NOT NULL,
    id TEXT NOT NULL,
    authored INTEGER NOT NULL,
    committed INTEGER NOT NULL,
    -- 0: read. 1: to be read again. 2: not read yet.
    backlog INTEGER NOT NULL DEFAULT 2,
    -- It is a fix, a revert or a copy, so linking looks at it.
    sighting INTEGER NOT NULL DEFAULT 0,
    facts TEXT,
    problem TEXT,
    UNIQUE (project, id)
);
CREATE INDEX commits_by_time ON commits (project, committed, authored);
CREATE INDEX commits_to_read ON commits (project, backlog, committed) WHERE backlog > 0;
CREATE INDEX commits_to_link ON commits (project) WHERE sighting;
CREATE INDEX commits_with_problems ON commits (project) WHERE problem IS NOT NULL;

CREATE TABLE commit_references (
    project INTEGER NOT NULL,
    issue TEXT NOT NULL,
    commit_id TEXT NOT NULL,
    PRIMARY KEY (project, issue, commit_id)
) WITHOUT ROWID;

CREATE TABLE tags (
    project INTEGER NOT NULL,
    name TEXT NOT NULL,
    commit_id TEXT NOT NULL,
    time INTEGER NOT NULL,
    PRIMARY KEY (project, name)
) WITHOUT ROWID;

-- Each file of the watched folders as it was last read.
CREATE TABLE files (
    project INTEGER NOT NULL,
    path TEXT NOT NULL,
    size INTEGER NOT NULL,
    stamp TEXT NOT NULL,
    -- The pipeline that read it.
    revision TEXT NOT NULL,
    -- SHA-256, of evidence only.
    hash TEXT,
    problem TEXT,
    PRIMARY KEY (project, path)
) WITHOUT ROWID;

-- The distinct tests, 256 to a page. A test's place is its number in the bitmaps of its project's runs.
CREATE TABLE tests (
    project INTEGER NOT NULL,
    page INTEGER NOT NULL,
    -- For each test, 16 bytes of a hash of its suite and name.
    identities BLOB NOT NULL,
    -- For each test, its latest result as a line of JSON.
    results TEXT NOT NULL,
    UNIQUE (project, page)
);

-- One test report. Its executions are rolled up into Roaring bitmaps of test numbers.
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    project INTEGER NOT NULL,
    path TEXT NOT NULL,
    hash TEXT NOT NULL,
    time INTEGER NOT NULL,
    revision TEXT,
    complete INTEGER NOT NULL,
    executions INTEGER NOT NULL,
    seconds REAL NOT NULL,
    passed BLOB NOT NULL,
    failed BLOB NOT NULL,
    -- Those of `failed` that crashed, timed out or did not build.
    errored BLOB NOT NULL,
    skipped BLOB NOT NULL,
    -- Those of `passed` that needed a rerun.
    retried BLOB NOT NULL
);
CREATE INDEX runs_by_hash ON runs (project, hash);
CREATE INDEX runs_by_time ON runs (project, time);

-- What a test said when it began to fail.
CREATE TABLE failure_messages (
    project INTEGER NOT NULL,
    test INTEGER NOT NULL,
    time INTEGER NOT NULL,
    message TEXT NOT NULL,
    PRIMARY KEY (project, test, time)
) WITHOUT ROWID;

CREATE TABLE coverage (
    project INTEGER NOT NULL,
    path TEXT NOT NULL,
    hash TEXT NOT NULL,
    time INTEGER NOT NULL,
    report TEXT NOT NULL,
    UNIQUE (project, path)
);

CREATE TABLE issues (
    project INTEGER NOT NULL,
    key TEXT NOT NULL,
    -- The file or tracker that it came from.
    source TEXT NOT NULL,
    -- Of two copies, the later one is kept.
    version INTEGER NOT NULL,
    issue TEXT NOT NULL,
    UNIQUE (project, key)
);
CREATE INDEX issues_by_source ON issues (project, source);

CREATE TABLE requirements (
    project INTEGER NOT NULL,
    path TEXT NOT NULL,
    requirements TEXT NOT NULL,
    UNIQUE (project, path)
);

-- Each log of field failures as it was last read whole. It stays when its file is deleted.
CREATE TABLE failure_logs (
    project INTEGER NOT NULL,
    path TEXT NOT NULL,
    saved INTEGER NOT NULL,
    failures TEXT NOT NULL,
    UNIQUE (project, path)
);

-- People's decisions. Rows are only ever added.

CREATE TABLE decisions (id INTEGER PRIMARY KEY, project INTEGER NOT NULL, decision TEXT NOT NULL);

CREATE TABLE silences (
    id INTEGER PRIMARY KEY,
    project INTEGER NOT NULL,
    target TEXT NOT NULL,
    until INTEGER NOT NULL
);

-- What is derived from the above.

-- Whether the release at `tag_commit` had the defect that `fix` mends.
CREATE TABLE shipped (
    project INTEGER NOT NULL,
    tag_commit TEXT NOT NULL,
    fix TEXT NOT NULL,
    shipped INTEGER NOT NULL,
    PRIMARY KEY (project, fix, tag_commit)
) WITHOUT ROWID;

CREATE TABLE defects (
    project INTEGER NOT NULL,
    id TEXT NOT NULL,
    hash TEXT NOT NULL,
    found INTEGER NOT NULL,
    state TEXT NOT NULL,
    class TEXT,
    doubt REAL NOT NULL,
    title TEXT NOT NULL,
    record TEXT NOT NULL,
    UNIQUE (project, id)
);
CREATE INDEX defects_by_time ON defects (project, found);

CREATE TABLE assessments (project INTEGER PRIMARY KEY, assessment TEXT NOT NULL);

-- The headline figures of each day's last assessment.
CREATE TABLE history (
    project INTEGER NOT NULL,
    day TEXT NOT NULL,
    figures TEXT NOT NULL,
    PRIMARY KEY (project, day)
) WITHOUT ROWID;

CREATE TABLE outbox (
    sequence INTEGER PRIMARY KEY,
    project INTEGER NOT NULL,
    stage TEXT NOT NULL,
    destination TEXT NOT NULL,
    id TEXT NOT NULL,
    message TEXT NOT NULL,
    created INTEGER NOT NULL,
    -- pending, delivered or refused.
    state TEXT NOT NULL DEFAULT 'pending',
    attempts INTEGER NOT NULL DEFAULT 0,
    attempted INTEGER,
    -- Null once nothing more is to be sent.
    next_attempt INTEGER,
    -- The destination itself asked for the wait.
    asked_to_wait INTEGER NOT NULL DEFAULT 0,
    error TEXT,
    UNIQUE (project, destination, id)
);
CREATE INDEX outbox_to_send ON outbox (sequence) WHERE next_attempt IS NOT NULL;
