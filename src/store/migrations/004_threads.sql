-- The topic or thread that a channel keeps for a session.
CREATE TABLE threads (
    channel TEXT NOT NULL,
    session_id TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
    thread TEXT NOT NULL,
    PRIMARY KEY (channel, session_id)
) WITHOUT ROWID;
