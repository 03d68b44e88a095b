CREATE EXTENSION hstore;
CREATE SCHEMA elsewhere;
CREATE TABLE log (entry text);

CREATE TABLE makers (id integer PRIMARY KEY, name text);
CREATE TABLE tools (id integer PRIMARY KEY, name text, maker_id integer REFERENCES makers, lent boolean DEFAULT false);
CREATE FUNCTION loud(tools) RETURNS text STABLE LANGUAGE sql AS 'SELECT upper($1.name)';
CREATE FUNCTION noisy(tools) RETURNS text LANGUAGE sql AS 'SELECT $1.name';
CREATE FUNCTION builder(tools) RETURNS makers STABLE LANGUAGE sql AS 'SELECT * FROM makers WHERE id = $1.maker_id';
CREATE FUNCTION elsewhere.hidden(tools) RETURNS text STABLE LANGUAGE sql AS 'SELECT $1.name';
CREATE VIEW tool_names AS SELECT id, name FROM tools;

CREATE TABLE loans (id integer PRIMARY KEY, maker_id integer REFERENCES makers, due integer, pledge text);
ALTER TABLE loans ENABLE ROW LEVEL SECURITY;
CREATE POLICY seen ON loans FOR SELECT USING (true);
CREATE POLICY made ON loans FOR INSERT WITH CHECK (true);
CREATE POLICY ended ON loans FOR DELETE USING (due = 0);

CREATE TABLE crates (id integer PRIMARY KEY, labels hstore);
CREATE TABLE blanks ();
CREATE TABLE nails (a integer, b integer, c integer);
CREATE FUNCTION count_statement() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO log VALUES ('nails'); RETURN NULL; END $$;
CREATE TRIGGER counted AFTER INSERT ON nails FOR EACH STATEMENT EXECUTE FUNCTION count_statement();

CREATE FUNCTION knock() RETURNS SETOF log LANGUAGE sql AS $$ INSERT INTO log VALUES ('knock') RETURNING * $$;
CREATE FUNCTION listed(glue text, VARIADIC words text[] DEFAULT '{a,b}') RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT array_to_string(words, glue)';

-- A shade is 'ff' in a URL and '#ff' in JSON.
CREATE DOMAIN shade AS integer;
CREATE FUNCTION shade(text) RETURNS shade IMMUTABLE STRICT LANGUAGE sql AS $$ SELECT ('x' || lpad($1, 8, '0'))::bit(32)::integer $$;
CREATE FUNCTION shade(json) RETURNS shade IMMUTABLE STRICT LANGUAGE sql AS $$ SELECT shade(substr($1 #>> '{}', 2)) $$;
CREATE FUNCTION shade_json(shade) RETURNS json IMMUTABLE LANGUAGE sql AS $$ SELECT to_json('#' || to_hex($1)) $$;
CREATE CAST (text AS shade) WITH FUNCTION shade(text) AS IMPLICIT;
CREATE CAST (json AS shade) WITH FUNCTION shade(json) AS IMPLICIT;
CREATE CAST (shade AS json) WITH FUNCTION shade_json(shade) AS IMPLICIT;
CREATE TABLE paints (id shade PRIMARY KEY, trim shade);

CREATE DOMAIN "text/x-names" AS text;
CREATE FUNCTION add_name("text/x-names", makers) RETURNS "text/x-names" LANGUAGE sql AS $$ SELECT $1 || $2.name || ';' $$;
CREATE AGGREGATE names(makers) (initcond = '', stype = "text/x-names", sfunc = add_name);
CREATE FUNCTION all_makers() RETURNS SETOF makers STABLE LANGUAGE sql AS 'SELECT * FROM makers';
CREATE DOMAIN "application/x-rows" AS bytea;
CREATE FUNCTION add_row("application/x-rows", anyelement) RETURNS "application/x-rows" LANGUAGE plpgsql AS $$ BEGIN RETURN $1 || convert_to($2::text, 'UTF8'); END $$;
CREATE AGGREGATE packed(anyelement) (initcond = '', stype = "application/x-rows", sfunc = add_row);
CREATE VIEW poster AS SELECT name FROM makers;
CREATE DOMAIN "*/*" AS text;
CREATE FUNCTION add_line("*/*", poster) RETURNS "*/*" LANGUAGE sql AS $$ SELECT $1 || upper($2.name) $$;
CREATE AGGREGATE printed(poster) (initcond = '', stype = "*/*", sfunc = add_line);

-- Stands in for the function of PostGIS.
CREATE FUNCTION st_asgeojson(r record, geom_column text DEFAULT '') RETURNS text LANGUAGE plpgsql AS $$ BEGIN RETURN json_build_object('type', 'Feature', 'properties', r); END $$;

GRANT ALL ON log, makers, tools, tool_names, crates, blanks, nails, paints, poster TO VISITOR;
GRANT SELECT (id, maker_id, due), INSERT, DELETE ON loans TO VISITOR;
