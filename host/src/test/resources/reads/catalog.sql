CREATE TYPE mood AS ENUM ('sad', 'fine', 'glad');
CREATE TYPE place AS (lat numeric(8,6), long numeric(9,6));
CREATE DOMAIN positive AS integer CHECK (VALUE > 0);
CREATE DOMAIN labels AS text[];
CREATE TABLE trips (
  id positive PRIMARY KEY, dropped text, mood mood, moods mood[], seats int4range, period daterange, grid integer[],
  labels labels, place place, notes json, words tsvector, span interval, host inet, code char(3)
);
ALTER TABLE trips DROP COLUMN dropped;
INSERT INTO trips VALUES
  (1, 'glad', '{sad,glad}', '[1,5)', '[2024-01-01,2024-02-01)', '{{1,2},{3,4}}', '{a,b}', (19.5, -155.25),
    '{"n": 2}', to_tsvector('french', 'un voyage amusant'), '1 day', '10.0.0.1', 'ab'),
  (2, 'sad', '{}', '[5,10)', '[2024-06-01,2024-07-01)', '{7}', '{b}', (1, 2),
    '{"n": 10}', to_tsvector('english', 'fat cats'), '2 hours', '10.0.0.2', 'xyz'),
  (3, 'fine', NULL, '[20,30)', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);

CREATE TABLE people (id integer PRIMARY KEY, given text, family text, boss_id integer REFERENCES people);
INSERT INTO people VALUES (1, 'Ann', 'Ash', NULL), (2, 'Ben', 'Birch', 1), (3, 'Cat', 'Cedar', 1);
CREATE FUNCTION full_name(people) RETURNS text STABLE LANGUAGE sql AS $$ SELECT $1.given || ' ' || $1.family $$;
CREATE FUNCTION boss(people) RETURNS SETOF people ROWS 1 STABLE LANGUAGE sql AS $$ SELECT * FROM people WHERE id = $1.boss_id $$;
CREATE FUNCTION staff(people) RETURNS SETOF people STABLE LANGUAGE sql AS $$ SELECT * FROM people WHERE boss_id = $1.id $$;

CREATE TABLE pets (id integer PRIMARY KEY, owner_id integer REFERENCES people, alive boolean);
INSERT INTO pets VALUES (1, 1, true), (2, 1, false);
CREATE FUNCTION pets(people) RETURNS SETOF pets STABLE LANGUAGE sql AS $$ SELECT * FROM pets WHERE owner_id = $1.id AND alive $$;

CREATE TABLE sales (day date, id integer, person_id integer REFERENCES people, PRIMARY KEY (day, id)) PARTITION BY RANGE (day);
CREATE TABLE sales_2023 PARTITION OF sales FOR VALUES FROM ('2023-01-01') TO ('2024-01-01');
CREATE TABLE sales_2024 PARTITION OF sales FOR VALUES FROM ('2024-01-01') TO ('2025-01-01');
INSERT INTO sales VALUES ('2023-05-05', 1, 1), ('2024-05-05', 2, 2);
CREATE TABLE refunds (id integer PRIMARY KEY, day date, sale integer, FOREIGN KEY (day, sale) REFERENCES sales);
INSERT INTO refunds VALUES (1, '2024-05-05', 2);

CREATE MATERIALIZED VIEW sellers AS SELECT person_id, count(*) AS sold FROM sales GROUP BY person_id;
CREATE VIEW "odd {view}" AS
  WITH living AS (SELECT * FROM pets WHERE alive)
  SELECT (SELECT max(id) FROM people) AS "a :resno 9 }", owner_id AS keeper FROM living;

CREATE SCHEMA hidden;
CREATE TABLE hidden.teams (id integer PRIMARY KEY, name text);
CREATE TABLE hidden.players (id integer PRIMARY KEY, team_id integer REFERENCES hidden.teams);
INSERT INTO hidden.teams VALUES (1, 'Reds');
INSERT INTO hidden.players VALUES (7, 1);
CREATE VIEW teams AS SELECT * FROM hidden.teams;
CREATE VIEW players AS SELECT * FROM hidden.players;

CREATE FOREIGN DATA WRAPPER nowhere;
CREATE SERVER far FOREIGN DATA WRAPPER nowhere;
CREATE FOREIGN TABLE remote (id integer, city text) SERVER far;

CREATE DOMAIN colour AS integer;
CREATE FUNCTION colour_json(colour) RETURNS json IMMUTABLE LANGUAGE sql AS $$ SELECT to_json(to_hex($1)) $$;
CREATE FUNCTION text_colour(text) RETURNS colour IMMUTABLE LANGUAGE sql AS $$ SELECT ('x' || lpad($1, 8, '0'))::bit(32)::integer $$;
CREATE CAST (colour AS json) WITH FUNCTION colour_json(colour) AS IMPLICIT;
CREATE CAST (text AS colour) WITH FUNCTION text_colour(text) AS IMPLICIT;
CREATE TABLE paints (id integer PRIMARY KEY, colour colour);
INSERT INTO paints VALUES (1, 255), (2, 4096);
