package dev.basil.db.postgres;

import dev.basil.db.DirectSql;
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
    public void renameTable(DirectSql sql, QualifiedName table, String to) throws SQLException {
        sql.run(Sql.of("ALTER TABLE {} RENAME TO {}", database.dialect().table(table), Sql.name(to)));
    }

    @Override
    public void renameIndex(DirectSql sql, QualifiedName index, String to) throws SQLException {
        sql.run(Sql.of("ALTER INDEX {} RENAME TO {}", database.dialect().table(index), Sql.name(to)));
    }

    @Override
    public void renameForeignKey(DirectSql sql, QualifiedName table, String constraint, String to) throws SQLException {
        sql.run(Sql.of(
                "ALTER TABLE {} RENAME CONSTRAINT {} TO {}",
                database.dialect().table(table),
                Sql.name(constraint),
                Sql.name(to)));
    }

    @Override
    public Connection connect() throws SQLException {
        return database.connect();
    }
}
