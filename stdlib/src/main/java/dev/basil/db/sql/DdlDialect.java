package dev.basil.db.sql;

import dev.basil.schema.catalog.DataType;
import java.util.List;

/** The syntax of CREATE, ALTER and DROP that differs between the databases. */
public interface DdlDialect {
    String typeName(DataType type);

    /** The type under which a column is compared with its declaration, where several names mean the same type. */
    DataType canonicalType(DataType type);

    /** The type and constraints of a primary key that the database numbers. */
    String serialKey();

    /** A statement that adds a column, and that a migration skips if the table has the column already. */
    Sql addColumnIfMissing(Sql table, Sql columnDefinition);

    /** A statement that drops a table if it exists, even while other objects depend on it. */
    Sql dropTableIfExists(Sql table);

    /** A column's definition with its REFERENCES clause, if the database declares foreign keys there, and otherwise unchanged. */
    Sql withInlineForeignKey(Sql columnDefinition, Sql references);

    /** The statements that add or replace a foreign key. There are none where {@link #withInlineForeignKey} has declared it. */
    List<Sql> replaceForeignKey(Sql table, Sql constraint, Sql column, Sql references);
}
