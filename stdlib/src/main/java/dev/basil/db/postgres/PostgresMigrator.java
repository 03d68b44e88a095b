package dev.basil.db.postgres;

import dev.basil.db.Migrator;
import dev.basil.db.Session;
import dev.basil.db.sql.DdlRenderer;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** PostgreSQL alters a table in place, and runs a migration file as it is written. */
record PostgresMigrator(PostgresDatabase database) implements Migrator {
    @Override
    public Alteration alterTable(Session scratch, DdlRenderer ddl, TableChange change) {
        QualifiedName table = change.table().name();
        List<Sql> statements = new ArrayList<>();
        if (!change.clauses().isEmpty()) {
            statements.add(Sql.of("ALTER TABLE {}\n  {}", ddl.name(table), Sql.join(",\n  ", change.clauses())));
        }
        change.fieldsNeedingForeignKeys().forEach(field -> statements.addAll(ddl.addKey(table, field)));
        return new Alteration(statements, false);
    }

    @Override
    public void addPrimaryKey(Session session, Relation table, List<String> columns) {
        session.execute(Sql.of(
                "ALTER TABLE {} ADD PRIMARY KEY ({})", database.dialect().table(table.name()), Sql.names(columns)));
    }

    @Override
    public Connection connect() throws SQLException {
        return database.connect();
    }
}
