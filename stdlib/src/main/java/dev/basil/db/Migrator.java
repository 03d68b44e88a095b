package dev.basil.db;

import dev.basil.db.sql.DdlRenderer;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.field.Definition;
import dev.basil.schema.field.Field;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** How one kind of database alters a table and runs migration files. An instance serves one run of migrations. */
public interface Migrator {
    /**
     * A change to a table that adding columns and indexes cannot make.
     *
     * @param definition what the table should become
     * @param clauses the change as clauses of ALTER TABLE, for a database that has them all
     * @param fieldsNeedingForeignKeys the fields whose foreign keys the clauses drop, and which need their new ones
     * @param obsoleteIndexes the names of the indexes that the table no longer has afterwards
     */
    record TableChange(
            Relation table,
            Definition definition,
            List<Sql> clauses,
            List<Field> fieldsNeedingForeignKeys,
            List<Column> droppedColumns,
            Set<String> obsoleteIndexes) {}

    /** {@code losesConstraints} is true if the statements leave out constraints that no declaration made. */
    record Alteration(List<Sql> statements, boolean losesConstraints) {}

    /** Writes the statements for a change, and runs none of them. {@code scratch} is a throwaway database that has the table as it is before the change. */
    Alteration alterTable(Session scratch, DdlRenderer ddl, TableChange change);

    /** Gives a primary key to a live table that has none, in the open transaction, and changes nothing else about it. */
    void addPrimaryKey(Session session, Relation table, List<String> columns);

    /** Renames a table so that the foreign keys, views and triggers that name it follow. */
    void renameTable(DirectSql sql, QualifiedName table, String to) throws SQLException;

    void renameIndex(DirectSql sql, QualifiedName index, String to) throws SQLException;

    /** Does nothing in a database whose foreign keys take their names from their columns. */
    default void renameForeignKey(DirectSql sql, QualifiedName table, String constraint, String to)
            throws SQLException {}

    /** Opens a connection for migrations, outside the pool and without its time limit. */
    Connection connect() throws SQLException;

    /** Called inside a migration's transaction before its first statement, with the text of its file. */
    default void beforeMigration(Connection connection, String script) throws SQLException {}

    /**
     * Called before a migration commits, for a database that does not enforce foreign keys during one.
     *
     * @return the name of a table with rows that refer to no row, if the migration has added to such rows
     */
    default Optional<String> tableWithBrokenReferences(Connection connection) throws SQLException {
        return Optional.empty();
    }
}
