package dev.basil.db;

import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What one kind of database must do so that all of its tables can be copied to or from another. Values travel as text in
 * PostgreSQL's format, which {@link Literals} reads and writes.
 */
public interface Copier {
    /** Returns text that is the same for two connections only if they reach the same tables. */
    String location(Session session);

    /** Makes the transaction that has just been opened see all of the rows as they are at one moment. */
    void beginSnapshot(Session session);

    /** Returns the names of the tables that belong to an extension, and so cannot be copied as rows. */
    Set<String> extensionTables(Session session);

    /** Describes the triggers, checks and other parts of the schema that a {@link Catalog} does not hold. */
    List<String> uncataloguedObjects(Session session);

    /** Returns the expression that selects a value for {@link #read}. */
    Sql selectable(Sql value, DataType type);

    /** @throws Failure if what is stored is no value of the type */
    @Nullable
    String read(ResultSet row, int position, DataType type) throws SQLException;

    /**
     * Returns the expression that stores a value in a column of the type.
     *
     * @throws Failure if it is known that the column cannot hold the value
     */
    Sql storable(@Nullable String text, DataType type);

    /** Renders an INSERT of the rows, which may give values for columns that the database numbers. */
    Sql insert(Sql table, List<String> columns, Sql rows);

    /** Runs work in a transaction in which foreign keys are not checked row by row. The work must check them itself. */
    <T> T withoutForeignKeys(Session session, Supplier<T> work);

    /** Returns the number before the one that the column's counter will give next, or 0 if it has not been used. */
    long lastNumber(Session session, QualifiedName table, String column);

    /** Moves the column's counter past the number, and past the values that the table holds. */
    void continueAfter(Session session, Relation table, String column, long number);

    /** Returns a default that gives the current time, in the form in which a column of the type stores it. */
    Sql currentTime(DataType type);

    /** Returns a default that gives a random UUID. */
    Sql randomUuid();
}
