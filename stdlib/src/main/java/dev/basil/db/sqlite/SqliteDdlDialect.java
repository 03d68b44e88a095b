package dev.basil.db.sqlite;

import dev.basil.db.sql.DdlDialect;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.DataType;
import java.util.List;

/** SQLite cannot add a constraint to a table that exists, so a foreign key is part of its column's definition. */
final class SqliteDdlDialect implements DdlDialect {
    @Override
    public String typeName(DataType type) {
        return SqliteTypes.nameOf(type);
    }

    /** SQLite has one integer type under several names. */
    @Override
    public DataType canonicalType(DataType type) {
        return type.is(DataType.Kind.INTEGER) ? DataType.BIGINT : type;
    }

    @Override
    public String serialKey() {
        return "integer PRIMARY KEY AUTOINCREMENT";
    }

    @Override
    public Sql addColumnIfMissing(Sql table, Sql columnDefinition) {
        return Sql.of("ALTER TABLE {} ADD COLUMN " + SqliteMigrator.IF_MISSING + " {}", table, columnDefinition);
    }

    @Override
    public Sql dropTableIfExists(Sql table) {
        return Sql.of("DROP TABLE IF EXISTS {}", table);
    }

    @Override
    public Sql withInlineForeignKey(Sql columnDefinition, Sql references) {
        return Sql.of("{} {}", columnDefinition, references);
    }

    @Override
    public List<Sql> replaceForeignKey(Sql table, Sql constraint, Sql column, Sql references) {
        return List.of();
    }
}
