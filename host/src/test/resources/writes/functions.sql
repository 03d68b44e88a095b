-- Roles belong to the whole server, so VISITOR and MEMBER are replaced by names that are unique to the run.
CREATE ROLE VISITOR;
CREATE ROLE MEMBER;
CREATE SCHEMA garden;
CREATE SCHEMA shed;
GRANT USAGE ON SCHEMA garden, shed TO VISITOR, MEMBER;
SET search_path = garden;

CREATE TABLE beds (id integer PRIMARY KEY, name text);
CREATE TABLE plants (id integer PRIMARY KEY, name text, bed_id integer REFERENCES beds);
CREATE TABLE visits (note text);
INSERT INTO beds VALUES (1, 'south');
INSERT INTO plants VALUES (1, 'basil', 1), (2, 'mint', 1), (3, 'dill', NULL);
CREATE VIEW loose_plants AS SELECT id, name FROM plants WHERE bed_id IS NULL;
CREATE TABLE shed.tools (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name text, loud text GENERATED ALWAYS AS (upper(name)) STORED, sizes integer[]);
GRANT ALL ON ALL TABLES IN SCHEMA garden, shed TO VISITOR, MEMBER;
CREATE TABLE tips (id serial PRIMARY KEY, body text);
GRANT INSERT ON tips TO VISITOR;
GRANT USAGE ON tips_id_seq TO VISITOR;
CREATE TABLE plots (id integer PRIMARY KEY, tenant text DEFAULT current_setting('request.jwt.claims')::json ->> 'sub', crop text);
INSERT INTO plots VALUES (1, 'ben', 'leeks');
ALTER TABLE plots ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON plots USING (tenant = current_setting('request.jwt.claims')::json ->> 'sub');
GRANT ALL ON plots TO MEMBER;

CREATE TYPE span AS (low integer, high integer);
CREATE TYPE season AS ENUM ('spring', 'autumn');
CREATE FUNCTION area(width integer, depth integer DEFAULT 10) RETURNS integer IMMUTABLE LANGUAGE sql AS 'SELECT width * depth';
CREATE FUNCTION "Echo"("Word" text) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT $1';
CREATE FUNCTION kinds(big bigint, day date, flag boolean, doc jsonb, s season, p span, code char(2)) RETURNS json IMMUTABLE LANGUAGE sql
  AS 'SELECT json_build_array(big, day, flag, doc, s, p, code)';
CREATE FUNCTION reversed(list integer[]) RETURNS integer[] IMMUTABLE LANGUAGE sql AS 'SELECT array_agg(n ORDER BY i DESC) FROM unnest(list) WITH ORDINALITY u(n, i)';
CREATE FUNCTION joined(glue text, VARIADIC words text[]) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT array_to_string(words, glue)';
CREATE FUNCTION whole(jsonb) RETURNS jsonb IMMUTABLE LANGUAGE sql AS 'SELECT $1';
CREATE FUNCTION whole(word text) RETURNS text IMMUTABLE LANGUAGE sql AS $$SELECT 'named'$$;
CREATE FUNCTION raw(text) RETURNS text IMMUTABLE LANGUAGE sql AS $$SELECT 'text ' || $1$$;
CREATE FUNCTION raw(bytea) RETURNS text IMMUTABLE LANGUAGE sql AS $$SELECT encode($1, 'hex')$$;
CREATE FUNCTION pick() RETURNS text IMMUTABLE LANGUAGE sql AS $$SELECT 'none'$$;
CREATE FUNCTION pick(a integer) RETURNS text IMMUTABLE LANGUAGE sql AS $$SELECT 'a'$$;
CREATE FUNCTION pick(a integer, b integer) RETURNS text IMMUTABLE LANGUAGE sql AS $$SELECT 'a and b'$$;
CREATE FUNCTION twin(a integer) RETURNS integer IMMUTABLE LANGUAGE sql AS 'SELECT 1';
CREATE FUNCTION twin(a text) RETURNS integer IMMUTABLE LANGUAGE sql AS 'SELECT 2';
CREATE PROCEDURE chores() LANGUAGE sql AS 'SELECT 1';
CREATE FUNCTION shed.area() RETURNS text IMMUTABLE LANGUAGE sql AS $$SELECT 'shed'$$;

CREATE FUNCTION upto(n integer) RETURNS SETOF integer IMMUTABLE LANGUAGE sql AS 'SELECT generate_series(1, n)';
CREATE FUNCTION squares(n integer) RETURNS TABLE (root integer, square integer) IMMUTABLE LANGUAGE sql AS 'SELECT i, i * i FROM generate_series(1, n) i';
CREATE FUNCTION roots(n integer) RETURNS TABLE (root integer) IMMUTABLE LANGUAGE sql AS 'SELECT generate_series(1, n)';
CREATE FUNCTION halves(INOUT n integer, OUT half integer) IMMUTABLE LANGUAGE sql AS 'SELECT n, n / 2';
CREATE FUNCTION doubled(n integer, OUT twice integer) IMMUTABLE LANGUAGE sql AS 'SELECT n * 2';
CREATE FUNCTION around(n integer) RETURNS span IMMUTABLE LANGUAGE sql AS 'SELECT n - 1, n + 1';
CREATE FUNCTION one_record() RETURNS record STABLE LANGUAGE sql AS 'SELECT id, name FROM beds';
CREATE FUNCTION records() RETURNS SETOF record STABLE LANGUAGE sql AS 'SELECT id, name FROM beds';
CREATE FUNCTION plants_from(id integer) RETURNS SETOF plants STABLE LANGUAGE sql AS 'SELECT * FROM plants WHERE plants.id >= $1 ORDER BY 1';
CREATE FUNCTION plant(id integer) RETURNS plants STABLE LANGUAGE sql AS 'SELECT * FROM plants WHERE plants.id = $1';
CREATE DOMAIN "text/plain" AS text;
CREATE FUNCTION label() RETURNS "text/plain" IMMUTABLE LANGUAGE sql AS $$SELECT 'Sow "thinly"'::"text/plain"$$;

CREATE FUNCTION visit(note text) RETURNS void LANGUAGE sql AS 'INSERT INTO visits VALUES (note)';
CREATE FUNCTION visit_thrice() RETURNS SETOF visits LANGUAGE sql AS $$INSERT INTO visits VALUES ('a'), ('b'), ('c') RETURNING *$$;
CREATE FUNCTION visit_bed() RETURNS beds LANGUAGE sql AS $$INSERT INTO visits VALUES ('bed'); SELECT * FROM beds$$;
CREATE FUNCTION visit_quietly() RETURNS void STABLE LANGUAGE sql AS $$SELECT visit('quiet')$$;
CREATE FUNCTION respond(status text, headers text) RETURNS text LANGUAGE sql
  AS $$SELECT visit('respond'), set_config('response.status', status, true), set_config('response.headers', headers, true); SELECT 'done'$$;
CREATE FUNCTION fail(code text, message text DEFAULT 'Frost', detail text DEFAULT 'At night') RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM visit('lost');
  RAISE USING errcode = code, message = message, detail = detail, hint = 'Cover them';
END $$;
CREATE FUNCTION isolation() RETURNS text LANGUAGE sql SET default_transaction_isolation = 'serializable' AS $$SELECT current_setting('transaction_isolation')$$;
CREATE FUNCTION dawdle() RETURNS void LANGUAGE sql SET statement_timeout = '50ms' AS 'SELECT pg_sleep(5)';
CREATE FUNCTION whoami() RETURNS text LANGUAGE sql AS 'SELECT current_user::text';
CREATE FUNCTION members_only() RETURNS integer LANGUAGE sql AS 'SELECT 1';
REVOKE EXECUTE ON FUNCTION members_only FROM PUBLIC;
GRANT EXECUTE ON FUNCTION members_only TO MEMBER;

CREATE FUNCTION shout(text DEFAULT 'hey') RETURNS text LANGUAGE sql AS 'SELECT upper($1)';
CREATE FUNCTION either() RETURNS text LANGUAGE sql AS $$ SELECT 'none' $$;
CREATE FUNCTION either(text DEFAULT 'default') RETURNS text LANGUAGE sql AS 'SELECT $1';
