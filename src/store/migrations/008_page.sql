-- The notices and commands' answers that the page shows, and the cards that were dismissed there.
-- `place` is a session's id, or "inbox". It is null once the card is dismissed.
CREATE TABLE page_cards (card_id INTEGER PRIMARY KEY REFERENCES cards ON DELETE CASCADE, place TEXT);
CREATE INDEX page_cards_by_place ON page_cards (place) WHERE place IS NOT NULL;

-- Where Web Push reaches a browser. It goes with that browser's sign-in.
CREATE TABLE push_subscriptions (
    token_hash TEXT PRIMARY KEY REFERENCES tokens ON DELETE CASCADE,
    body TEXT NOT NULL
) WITHOUT ROWID;
