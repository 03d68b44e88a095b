package dev.basil.db.sqlite;

import dev.basil.db.Session;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.Relation;
import dev.basil.util.error.ErrorCode;
import java.util.List;

/**
 * Adds a primary key to a live table, which SQLite can do only by making the table again. Unlike a {@link TableRebuild},
 * it runs with foreign keys on, and keeps the text of the table's own definition.
 */
record PrimaryKeyAddition(Session session, Relation table) {
    /** @throws Failure if a foreign key refers to the table, because dropping it would then change other tables */
    void add(List<String> key) {
        String name = table.name().name();
        if (!session.select(
                        "SELECT 1 FROM sqlite_schema t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table' AND k.\"table\" = ? COLLATE NOCASE",
                        name)
                .isEmpty()) {
            throw ErrorCode.SITE.failure(
                    "Table \"" + name + "\" has foreign keys that refer to it, so only a migration can add its key");
        }
        List<String> objects = session
                .select(
                        "SELECT sql FROM sqlite_schema WHERE tbl_name = ? AND sql IS NOT NULL ORDER BY type <> 'table'",
                        name)
                .stream()
                .map(entry -> entry.path("sql").asText())
                .toList();
        String create = objects.get(0);
        int end = create.lastIndexOf(')');
        Sql columns = Sql.names(table.columns().stream()
                .filter(column -> !column.generated())
                .map(Column::name)
                .toList());
        session.execute(Sql.of(
                "CREATE TABLE _basil_copy AS SELECT _rowid_ AS _basil_row, {} FROM {}", columns, Sql.name(name)));
        session.execute(Sql.of("DROP TABLE {}", Sql.name(name)));
        session.execute(Sql.of(
                "{}, PRIMARY KEY ({}){}",
                Sql.of(create.substring(0, end)),
                Sql.names(key),
                Sql.of(create.substring(end))));
        session.execute(Sql.of("INSERT INTO {} (_rowid_, {}) SELECT * FROM _basil_copy", Sql.name(name), columns));
        session.execute(Sql.of("DROP TABLE _basil_copy"));
        objects.stream().skip(1).map(Sql::of).forEach(session::execute);
    }
}
