-- The last number that each `counter` field has given under each parent. `parent` is a JSON array of the parent's values.
CREATE TABLE _basil_counters (
  table_name text NOT NULL,
  column_name text NOT NULL,
  parent text NOT NULL,
  value bigint NOT NULL,
  PRIMARY KEY (table_name, column_name, parent)
);
