package dev.basil.db.sqlite;

import static java.util.stream.Collectors.joining;

import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.SearchIndex;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The tables and triggers of a {@link SearchIndex}. They need nothing that the sqlite3 shell lacks.
 *
 * <p>The FTS5 table has its own copy of the text and its own row numbers, which a second table maps to primary keys. The rowids
 * of the indexed table would not do, because VACUUM and a rebuild change them. REPLACE deletes rows without firing a trigger, so
 * an insert first removes what is indexed under its key, and an entry whose row is gone matches nothing.
 */
record Fts5Index(String name) {
    static final String INSERT_TRIGGER = "_insert";

    private static final String UPDATE_TRIGGER = "_update";
    private static final String DELETE_TRIGGER = "_delete";

    /** This keeps a column's name from being one that FTS5 reserves, such as rank. */
    private static final String COLUMN_PREFIX = "c_";

    /** FTS5 takes every character that is newer than Unicode 6.1 for a letter, so the later emoji have to be listed. */
    private static final String EMOJI = Stream.of(
                    IntStream.rangeClosed(0x1F321, 0x1F3FF),
                    IntStream.rangeClosed(0x1F43F, 0x1F441),
                    IntStream.rangeClosed(0x1F4F8, 0x1F4FF),
                    IntStream.rangeClosed(0x1F549, 0x1F5FA),
                    IntStream.rangeClosed(0x1F641, 0x1F644),
                    IntStream.rangeClosed(0x1F6CB, 0x1F6FC),
                    IntStream.rangeClosed(0x1F7E0, 0x1F7F0),
                    IntStream.rangeClosed(0x1F90C, 0x1F9FF),
                    IntStream.rangeClosed(0x1FA70, 0x1FAFF))
            .flatMap(range -> range.mapToObj(Character::toString))
            .collect(joining());

    static String quote(String word) {
        return '"' + word.replace("\"", "\"\"") + '"';
    }

    /** Restricts an FTS5 query to one column of the indexed table. */
    static String inColumn(String column, String query) {
        return quote(COLUMN_PREFIX + column) + " : " + query;
    }

    /** The table that lists each indexed word once, in its column {@code term}. */
    Sql terms() {
        return part("_terms");
    }

    /** Tests whether the aliased row is among those that an FTS5 query finds. */
    Sql matching(SearchIndex index, String alias, Sql query) {
        return Sql.of(
                "({}) IN (SELECT {} FROM {} WHERE id IN (SELECT rowid FROM {} WHERE {} MATCH {}))",
                qualified(alias + ".", index.key()),
                keyColumns(index),
                keys(),
                text(),
                text(),
                query);
    }

    List<Sql> create(SearchIndex index) {
        Sql table = Sql.name(index.table());
        Sql key = keyColumns(index);
        Sql columns = Sql.names(
                index.columns().stream().map(column -> COLUMN_PREFIX + column).toList());
        Sql watched = Sql.names(Stream.concat(index.key().stream(), index.columns().stream())
                .distinct()
                .toList());
        Sql add = Sql.of(
                "{}\n  INSERT INTO {} ({}) VALUES ({});\n  INSERT INTO {} (rowid, {}) SELECT id, {} FROM {} WHERE {};",
                remove(index, "new"),
                keys(),
                key,
                qualified("new.", index.key()),
                text(),
                columns,
                qualified("new.", index.columns()),
                keys(),
                isKeyOf(index, "new"));
        return List.of(
                Sql.of("CREATE TABLE {} (id integer PRIMARY KEY, {}, UNIQUE ({}))", keys(), key, key),
                Sql.of(
                        "CREATE VIRTUAL TABLE {} USING fts5({}, columnsize = 0,\n  tokenize = \"unicode61 remove_diacritics 0 categories 'L* M* N*' separators '"
                                + EMOJI + "'\")",
                        text(),
                        columns),
                Sql.of("CREATE VIRTUAL TABLE {} USING fts5vocab({}, row)", terms(), text()),
                Sql.of("INSERT INTO {} ({}) SELECT {} FROM {} t", keys(), key, qualified("t.", index.key()), table),
                Sql.of(
                        "INSERT INTO {} (rowid, {})\n  SELECT k.id, {} FROM {} k JOIN {} t ON ({}) = ({}) ORDER BY k.id",
                        text(),
                        columns,
                        qualified("t.", index.columns()),
                        keys(),
                        table,
                        qualified("t.", index.key()),
                        qualified("k.", keyNames(index))),
                Sql.of("CREATE TRIGGER {} AFTER INSERT ON {} BEGIN{}\nEND", part(INSERT_TRIGGER), table, add),
                Sql.of(
                        "CREATE TRIGGER {} AFTER UPDATE OF {} ON {} BEGIN{}{}\nEND",
                        part(UPDATE_TRIGGER),
                        watched,
                        table,
                        remove(index, "old"),
                        add),
                Sql.of(
                        "CREATE TRIGGER {} AFTER DELETE ON {} BEGIN{}\nEND",
                        part(DELETE_TRIGGER),
                        table,
                        remove(index, "old")));
    }

    List<Sql> drop() {
        return Stream.concat(
                        Stream.of(INSERT_TRIGGER, UPDATE_TRIGGER, DELETE_TRIGGER)
                                .map(trigger -> Sql.of("DROP TRIGGER IF EXISTS {}", part(trigger))),
                        Stream.of(terms(), text(), keys()).map(table -> Sql.of("DROP TABLE IF EXISTS {}", table)))
                .toList();
    }

    Sql columnsQuery() {
        return Sql.of(
                "SELECT substr(name, " + (COLUMN_PREFIX.length() + 1) + ") FROM pragma_table_info({})", Sql.bind(name));
    }

    private Sql remove(SearchIndex index, String row) {
        Sql isKey = isKeyOf(index, row);
        return Sql.of(
                "\n  DELETE FROM {} WHERE rowid = (SELECT id FROM {} WHERE {});\n  DELETE FROM {} WHERE {};",
                text(),
                keys(),
                isKey,
                keys(),
                isKey);
    }

    /** The key columns have no type. The plus sign removes the row's type as well, without which their index is not used. */
    private static Sql isKeyOf(SearchIndex index, String row) {
        return Sql.of("({}) = ({})", keyColumns(index), qualified("+" + row + ".", index.key()));
    }

    private static Sql keyColumns(SearchIndex index) {
        return Sql.names(keyNames(index));
    }

    private static List<String> keyNames(SearchIndex index) {
        return IntStream.range(0, index.key().size()).mapToObj(i -> "key" + i).toList();
    }

    private static Sql qualified(String qualifier, List<String> columns) {
        return Sql.list(columns.stream().map(column -> Sql.of(qualifier + "{}", Sql.name(column))));
    }

    private Sql text() {
        return part("");
    }

    private Sql keys() {
        return part("_keys");
    }

    private Sql part(String suffix) {
        return Sql.name(name + suffix);
    }
}
