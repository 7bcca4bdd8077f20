-- The words of the events. A row's id is its event's, and the text itself stays there.
CREATE VIRTUAL TABLE search USING fts5 (words, content = '', contentless_delete = 1, tokenize = 'porter unicode61 remove_diacritics 2');
CREATE TRIGGER events_unindexed AFTER DELETE ON events BEGIN
    DELETE FROM search WHERE rowid = old.id;
END;

-- How far each transcript has been read for its token counts.
CREATE TABLE transcripts (
    path TEXT PRIMARY KEY,
    session_id TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
    read INTEGER NOT NULL DEFAULT 0
) WITHOUT ROWID;

-- One row for each call to a model, and one for each cost that an agent reported.
CREATE TABLE usage (
    id TEXT PRIMARY KEY,
    session_id TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
    at INTEGER NOT NULL,
    input INTEGER NOT NULL,
    output INTEGER NOT NULL,
    cache_read INTEGER NOT NULL,
    cache_write INTEGER NOT NULL,
    cost REAL
) WITHOUT ROWID;
CREATE INDEX usage_by_session ON usage (session_id);

CREATE TABLE edits (
    path TEXT NOT NULL,
    session_id TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
    at INTEGER NOT NULL,
    PRIMARY KEY (path, session_id)
) WITHOUT ROWID;

-- What the assistant made of a session.
CREATE TABLE notes (session_id TEXT PRIMARY KEY REFERENCES sessions ON DELETE CASCADE, body TEXT NOT NULL);
