-- Valid on SQLite and PostgreSQL alike. Times are ISO 8601 text in UTC, which sorts rightly on both.

CREATE TABLE _basil_users (
  id text NOT NULL PRIMARY KEY,
  email text NOT NULL UNIQUE,
  password_hash text NOT NULL,
  role text NOT NULL,
  claims json NOT NULL,
  metadata json NOT NULL,
  created_at text NOT NULL
);

-- One row for each sign-in. It holds the digest of the current refresh token and of the one before.
CREATE TABLE _basil_sessions (
  id text NOT NULL PRIMARY KEY,
  user_id text NOT NULL REFERENCES _basil_users (id) ON DELETE CASCADE,
  token_digest text NOT NULL,
  previous_digest text,
  expires_at text NOT NULL
);
CREATE INDEX _basil_sessions_user ON _basil_sessions (user_id);
CREATE INDEX _basil_sessions_expiry ON _basil_sessions (expires_at);

-- One row for each change to a table with `audit`. `changes` maps each field to its old and new values.
CREATE TABLE _basil_audit (
  id text NOT NULL PRIMARY KEY,
  table_name text NOT NULL,
  row_id text NOT NULL,
  action text NOT NULL,
  user_id text,
  role text NOT NULL,
  at text NOT NULL,
  changes json NOT NULL
);
CREATE INDEX _basil_audit_row ON _basil_audit (table_name, row_id);

-- The answer to each POST that had an Idempotency-Key. `response` is NULL while the request runs.
CREATE TABLE _basil_idempotency (
  key_digest text NOT NULL PRIMARY KEY,
  request_digest text NOT NULL,
  response text,
  expires_at text NOT NULL
);
CREATE INDEX _basil_idempotency_expiry ON _basil_idempotency (expires_at);

-- A key acts as its user, or else with its own role and claims.
CREATE TABLE _basil_api_keys (
  id text NOT NULL PRIMARY KEY,
  name text NOT NULL,
  prefix text NOT NULL,
  digest text NOT NULL UNIQUE,
  user_id text REFERENCES _basil_users (id) ON DELETE CASCADE,
  role text,
  claims json NOT NULL,
  created_at text NOT NULL,
  expires_at text,
  revoked_at text
);

CREATE TABLE _basil_permissions (
  id text NOT NULL PRIMARY KEY,
  table_name text NOT NULL,
  role text NOT NULL,
  action text NOT NULL,
  definition text NOT NULL,
  UNIQUE (table_name, role, action)
);

-- `user_id` is any caller's id, also one whose token is signed elsewhere.
CREATE TABLE _basil_grants (
  id text NOT NULL PRIMARY KEY,
  user_id text NOT NULL,
  template text NOT NULL,
  scope text NOT NULL,
  scope_id text NOT NULL,
  created_at text NOT NULL,
  expires_at text,
  revoked_at text
);
CREATE INDEX _basil_grants_user ON _basil_grants (user_id);

CREATE TABLE _basil_grant_history (
  id text NOT NULL PRIMARY KEY,
  grant_id text NOT NULL,
  event text NOT NULL,
  actor text NOT NULL,
  at text NOT NULL,
  user_id text NOT NULL,
  template text NOT NULL,
  scope text NOT NULL,
  scope_id text NOT NULL,
  expires_at text
);
CREATE INDEX _basil_grant_history_grant ON _basil_grant_history (grant_id);

-- The last tick of each job that a node has claimed.
CREATE TABLE _basil_jobs (
  name text NOT NULL PRIMARY KEY,
  tick text NOT NULL
);

-- Rate limits that nodes share. `state` is Bucket4j's own form, in Base64.
CREATE TABLE _basil_buckets (
  key_digest text NOT NULL PRIMARY KEY,
  state text NOT NULL,
  expires_at text NOT NULL
);

-- The definitions of tables that admins make while the site runs.
CREATE TABLE _basil_entities (
  name text NOT NULL PRIMARY KEY,
  definition text NOT NULL
);
