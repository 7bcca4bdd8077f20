-- The other machines of a fleet. `written` and `taken` are the numbers of the last letter to it, and from it.
CREATE TABLE machines (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    written INTEGER NOT NULL DEFAULT 0,
    taken INTEGER NOT NULL DEFAULT 0,
    body TEXT NOT NULL
);

CREATE TABLE invitations (id TEXT PRIMARY KEY, expires_at INTEGER NOT NULL, body TEXT NOT NULL) WITHOUT ROWID;

-- What is on its way to a machine, until that machine says that it has it.
CREATE TABLE letters (
    machine_id TEXT NOT NULL REFERENCES machines ON DELETE CASCADE,
    number INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (machine_id, number)
);

-- The members' sessions, as last heard of. The id ends in @MACHINE, and the name does not.
CREATE TABLE remote_sessions (
    id TEXT PRIMARY KEY,
    machine_id TEXT NOT NULL REFERENCES machines ON DELETE CASCADE,
    name TEXT NOT NULL,
    live INTEGER NOT NULL,
    seen_at INTEGER NOT NULL,
    body TEXT NOT NULL
);
CREATE INDEX remote_sessions_by_name ON remote_sessions (name);
CREATE INDEX remote_sessions_by_machine ON remote_sessions (machine_id);

-- Which of the hub's cards stand for a member's. `key` is the member's name for its card.
CREATE TABLE remote_cards (
    card_id INTEGER PRIMARY KEY REFERENCES cards ON DELETE CASCADE,
    machine_id TEXT NOT NULL REFERENCES machines ON DELETE CASCADE,
    key TEXT NOT NULL,
    revision INTEGER NOT NULL,
    released_at INTEGER,
    UNIQUE (machine_id, key)
);
CREATE INDEX cards_by_remote_session ON cards (session_id) WHERE session_id LIKE '%@%';

-- Which member a chat message went to, for its edits and for the cards that quote it.
CREATE TABLE forwards (
    channel TEXT NOT NULL,
    message_id TEXT NOT NULL,
    machine_id TEXT NOT NULL REFERENCES machines ON DELETE CASCADE,
    session TEXT,
    at INTEGER NOT NULL,
    PRIMARY KEY (channel, message_id)
) WITHOUT ROWID;

-- A thread may now be that of a member's session.
CREATE TABLE any_threads (
    channel TEXT NOT NULL,
    session_id TEXT NOT NULL,
    thread TEXT NOT NULL,
    PRIMARY KEY (channel, session_id)
) WITHOUT ROWID;
INSERT INTO any_threads SELECT * FROM threads;
DROP TABLE threads;
ALTER TABLE any_threads RENAME TO threads;
CREATE TRIGGER sessions_unthreaded AFTER DELETE ON sessions BEGIN
    DELETE FROM threads WHERE session_id = old.id;
END;
CREATE TRIGGER remote_sessions_unthreaded AFTER DELETE ON remote_sessions BEGIN
    DELETE FROM threads WHERE session_id = old.id;
END;
