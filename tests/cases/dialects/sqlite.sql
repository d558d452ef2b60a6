-- What sets SQLite apart: loose types, NOCASE, GLOB, partial indexes, and keys that name no column.
CREATE TABLE plans (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE);
INSERT INTO plans (name) VALUES ('Free'), ('It''s paid');

CREATE TABLE accounts (
  id INTEGER PRIMARY KEY,
  plan_id INTEGER NOT NULL REFERENCES plans,
  email TEXT NOT NULL UNIQUE COLLATE NOCASE,
  code VARCHAR(2) NOT NULL CHECK (length(code) <= 2),
  is_active BOOLEAN NOT NULL DEFAULT 1 CHECK (is_active IN (0, 1)),
  size TEXT NOT NULL CHECK (size IN ('s', 'm')),
  balance NUMERIC(7, 2) CHECK (balance >= 0),
  settings TEXT CHECK (json_valid(settings)),
  avatar BLOB,
  anything,
  created_at DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
  favourite_post_id INTEGER REFERENCES posts (id)
);
CREATE UNIQUE INDEX active_code ON accounts (code COLLATE NOCASE) WHERE is_active;

CREATE TABLE posts (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
  [title] TEXT NOT NULL,
  slug TEXT NOT NULL CHECK (slug GLOB '[a-z][a-z]-[0-9]*')
) STRICT;
CREATE UNIQUE INDEX one_title ON posts (account_id, lower(title));

CREATE TABLE views (post_id INTEGER NOT NULL REFERENCES posts, seen_on DATE NOT NULL);
