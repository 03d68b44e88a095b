CREATE TABLE shelves (id integer PRIMARY KEY, name text NOT NULL);
CREATE TABLE jars (
  id integer PRIMARY KEY,
  name text NOT NULL UNIQUE,
  grams integer DEFAULT 100 CHECK (grams >= 0),
  note text,
  shelf_id integer REFERENCES shelves (id)
);
CREATE TABLE stock (room text, slot integer, amount integer, PRIMARY KEY (room, slot));
CREATE TABLE deliveries (id SERIAL_KEY, due timestamptz, paid boolean DEFAULT false, extra jsonb);
CREATE TABLE remarks (body text);
