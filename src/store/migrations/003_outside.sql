-- One row for each event and webhook. `due` is null once it is delivered, or given up.
CREATE TABLE deliveries (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    endpoint TEXT NOT NULL,
    event_id INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    due INTEGER,
    delivered INTEGER NOT NULL DEFAULT 0,
    attempts INTEGER NOT NULL DEFAULT 0,
    outcome TEXT,
    payload TEXT NOT NULL
);
CREATE INDEX deliveries_due ON deliveries (endpoint, due) WHERE due IS NOT NULL;
CREATE INDEX deliveries_undelivered ON deliveries (endpoint) WHERE NOT delivered;

-- API tokens, the page's cookies and sign-in links. Only the SHA-256 of each is kept.
CREATE TABLE tokens (hash TEXT PRIMARY KEY, body TEXT NOT NULL) WITHOUT ROWID;

CREATE INDEX replies_by_session ON replies (session_id);
