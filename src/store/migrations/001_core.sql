-- Times are Unix milliseconds. A `body` is the JSON of a type in src/model; the other columns exist to be searched.
CREATE TABLE sessions (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    conversation TEXT NOT NULL,
    live INTEGER NOT NULL,
    pid INTEGER,
    seen_at INTEGER NOT NULL,
    body TEXT NOT NULL
);
CREATE INDEX sessions_by_conversation ON sessions (conversation);
CREATE INDEX sessions_by_pid ON sessions (pid);
CREATE INDEX sessions_by_name ON sessions (name);

CREATE TABLE requests (
    id TEXT PRIMARY KEY,
    session_id TEXT,
    open INTEGER NOT NULL,
    opened_at INTEGER NOT NULL,
    body TEXT NOT NULL
);
CREATE INDEX requests_open ON requests (opened_at) WHERE open;
CREATE INDEX requests_by_session ON requests (session_id, opened_at);

CREATE TABLE replies (
    id TEXT PRIMARY KEY,
    session_id TEXT NOT NULL,
    open INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    body TEXT NOT NULL
);
CREATE INDEX replies_open ON replies (session_id) WHERE open;

CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    at INTEGER NOT NULL,
    type TEXT NOT NULL,
    session_id TEXT,
    data TEXT NOT NULL
);
CREATE INDEX events_by_session ON events (session_id);

CREATE TABLE cards (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    created_at INTEGER NOT NULL,
    request_id TEXT,
    session_id TEXT,
    body TEXT NOT NULL
);

CREATE INDEX cards_by_request ON cards (request_id) WHERE request_id IS NOT NULL;

-- One row for each copy of a card. The copy is behind while wanted > shown.
CREATE TABLE outbox (
    card_id INTEGER NOT NULL REFERENCES cards ON DELETE CASCADE,
    channel TEXT NOT NULL,
    priority INTEGER NOT NULL,
    wanted INTEGER NOT NULL DEFAULT 1,
    shown INTEGER NOT NULL DEFAULT 0,
    attempts INTEGER NOT NULL DEFAULT 0,
    page INTEGER NOT NULL DEFAULT 0,
    handle TEXT NOT NULL DEFAULT '{}',
    PRIMARY KEY (card_id, channel)
) WITHOUT ROWID;
CREATE INDEX outbox_behind ON outbox (channel) WHERE wanted > shown;

-- Which card a chat message belongs to, for replies that quote it.
CREATE TABLE messages (
    channel TEXT NOT NULL,
    message_id TEXT NOT NULL,
    card_id INTEGER NOT NULL REFERENCES cards ON DELETE CASCADE,
    PRIMARY KEY (channel, message_id)
) WITHOUT ROWID;
CREATE INDEX messages_by_card ON messages (card_id);

CREATE TABLE buttons (
    token TEXT PRIMARY KEY,
    card_id INTEGER NOT NULL REFERENCES cards ON DELETE CASCADE,
    channel TEXT NOT NULL,
    verb TEXT NOT NULL
);
CREATE INDEX buttons_by_card ON buttons (card_id);

CREATE TABLE inbox (id INTEGER PRIMARY KEY AUTOINCREMENT, lane TEXT NOT NULL, body TEXT NOT NULL);

-- Hook events and chat updates already taken in.
CREATE TABLE seen (key TEXT PRIMARY KEY, at INTEGER NOT NULL) WITHOUT ROWID;

CREATE TABLE timers (id INTEGER PRIMARY KEY AUTOINCREMENT, due INTEGER NOT NULL, body TEXT NOT NULL);
CREATE INDEX timers_by_due ON timers (due);

CREATE TABLE settings (key TEXT PRIMARY KEY, body TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO settings VALUES ('instance', json_quote(lower(hex(randomblob(6)))));
