CREATE TABLE grants (id TEXT PRIMARY KEY, session_id TEXT, body TEXT NOT NULL);
