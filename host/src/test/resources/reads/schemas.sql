-- Roles belong to the whole server, so VISITOR and MEMBER are replaced by names that are unique to the run.
CREATE ROLE VISITOR;
CREATE ROLE MEMBER;
ALTER ROLE MEMBER SET work_mem = '7MB';
CREATE SCHEMA shop;
CREATE SCHEMA archive;
CREATE SCHEMA tools;
CREATE SCHEMA private;
GRANT USAGE ON SCHEMA shop, archive, tools TO VISITOR, MEMBER;

CREATE TABLE shop.items (id integer PRIMARY KEY, name text);
INSERT INTO shop.items VALUES (1, 'pen');
CREATE TABLE archive.items (id integer PRIMARY KEY, name text, successor integer REFERENCES shop.items);
INSERT INTO archive.items VALUES (1, 'quill', 1);
CREATE TABLE private.secrets (id integer PRIMARY KEY, item_id integer REFERENCES shop.items);

CREATE TABLE shop.orders (id integer PRIMARY KEY, item_id integer REFERENCES shop.items, buyer text, margin integer);
INSERT INTO shop.orders VALUES (1, 1, 'ann', 5), (2, 1, 'ben', 6);
ALTER TABLE shop.orders ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON shop.orders USING (buyer = current_setting('request.jwt.claims')::json ->> 'sub');
GRANT SELECT (id, item_id, buyer) ON shop.orders TO MEMBER;

CREATE VIEW shop.context AS SELECT
  current_user::text AS role,
  current_setting('request.jwt.claims')::json AS claims,
  current_setting('request.headers')::json AS headers,
  current_setting('request.cookies')::json AS cookies,
  current_setting('request.method') AS method,
  current_setting('request.path') AS path,
  array_to_string(current_schemas(false), ',') AS schemas,
  current_setting('work_mem') AS memory,
  current_setting('app.greeting', true) AS greeting,
  timestamptz '2024-01-01 12:00+00' AS noon;

CREATE FUNCTION tools.shout(shop.items) RETURNS text LANGUAGE sql AS $$ SELECT upper($1.name) $$;
CREATE SEQUENCE shop.tickets;
GRANT USAGE ON shop.tickets TO VISITOR;
CREATE VIEW shop.next_ticket AS SELECT nextval('shop.tickets');
GRANT SELECT ON shop.items, archive.items, shop.context, shop.next_ticket TO VISITOR, MEMBER;

CREATE FUNCTION tools.before_request() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  CASE current_setting('request.headers')::json ->> 'x-do'
    WHEN 'greet' THEN PERFORM set_config('app.greeting', 'hello ' || current_user, true);
    WHEN 'refuse' THEN RAISE EXCEPTION 'Not today' USING DETAIL = 'Closed', HINT = 'Try tomorrow';
    WHEN 'charge' THEN RAISE SQLSTATE 'PT402' USING MESSAGE = 'Payment Required';
    WHEN 'teapot' THEN
      PERFORM set_config('response.status', '418', true);
      PERFORM set_config('response.headers', '[{"Cache-Control": "max-age=9"}]', true);
    WHEN 'linger' THEN
      PERFORM set_config('app.greeting', 'left behind', false);
      PERFORM set_config('role', current_user::text, false);
      PERFORM set_config('search_path', 'tools', false);
    ELSE NULL;
  END CASE;
END $$;
