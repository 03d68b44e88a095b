-- Runs on both databases. For SQLite, ARRAY[...] is rewritten as a JSON array.
CREATE TABLE authors (id integer PRIMARY KEY, name text NOT NULL, country text, born date, mentor_id integer REFERENCES authors);
INSERT INTO authors VALUES
  (1, 'Ada', 'GB', '1950-03-01', NULL),
  (2, 'Émile', 'FR', '1962-11-20', 1),
  (3, 'bo', NULL, NULL, 1),
  (4, 'Cy', 'GB', '1980-01-15', 2);

CREATE TABLE books (
  id integer PRIMARY KEY, title text NOT NULL, author_id integer REFERENCES authors, pages integer, price numeric(6,2),
  in_print boolean, published timestamptz, tags text[], details jsonb, blurb text
);
INSERT INTO books VALUES
  (1, 'Salt', 1, 100, 9.50, true, '2020-01-01 10:00:00+00:00', ARRAY['sea', 'food'],
    '{"lang": "en", "rank": 9, "size": {"h": 20}, "prints": [1990, 2005]}', 'The fat cats ate the salted fish'),
  (2, 'salt, again', 1, 250, 12.00, false, '2021-06-16 01:30:00+02:00', ARRAY['sea'],
    '{"lang": "en", "rank": 10, "prints": [2010]}', 'A cat is running from fat rats'),
  (3, 'Été', 2, 250, 20.25, true, '2019-12-31T23:59:59.5Z', ARRAY['two words'],
    '{"lang": "fr", "rank": null, "signed": true}', 'Les chevaux amusants'),
  (4, '100% "A\B"', 3, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
  (5, 'No_one', NULL, 40, 5.00, false, '2022-02-02 00:00:00+00:00', ARRAY['food', 'art'], '{}', '');

CREATE TABLE covers (book_id integer PRIMARY KEY REFERENCES books, colour text);
INSERT INTO covers VALUES (1, 'red'), (3, 'blue');

CREATE TABLE shelves (id integer PRIMARY KEY, label text);
INSERT INTO shelves VALUES (1, 'new'), (2, 'old'), (3, 'bare');

CREATE TABLE placements (
  book_id integer REFERENCES books, shelf_id integer REFERENCES shelves, slot integer, PRIMARY KEY (book_id, shelf_id)
);
INSERT INTO placements VALUES (1, 1, 1), (2, 1, 2), (1, 2, 7), (3, 2, 8);

CREATE TABLE moves (
  id integer PRIMARY KEY, from_id integer, to_id integer CONSTRAINT destination REFERENCES shelves,
  CONSTRAINT origin FOREIGN KEY (from_id) REFERENCES shelves (id)
);
INSERT INTO moves VALUES (1, 1, 2), (2, 1, 3);

CREATE TABLE loans (
  id integer PRIMARY KEY, book integer, shelf integer, FOREIGN KEY (book, shelf) REFERENCES placements (book_id, shelf_id)
);
INSERT INTO loans VALUES (1, 1, 2), (2, 2, 1);

CREATE VIEW long_books AS SELECT id, title, author_id AS writer_id FROM books WHERE pages >= 100;
CREATE VIEW long_titles AS SELECT id AS book, title, writer_id FROM long_books;
