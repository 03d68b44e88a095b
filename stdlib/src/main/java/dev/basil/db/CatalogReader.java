package dev.basil.db;

import dev.basil.schema.catalog.Catalog;
import dev.basil.util.error.ErrorCode;
import java.sql.Connection;
import java.sql.SQLException;
import org.jdbi.v3.core.Jdbi;
import org.jdbi.v3.core.JdbiException;
import org.jdbi.v3.core.statement.SqlStatements;
import org.jdbi.v3.core.statement.TemplateEngine;

/** Lends a connection to JDBI for the reading of a catalog. */
final class CatalogReader {
    private CatalogReader() {}

    /** The handle is left open, since closing it would end a transaction that is not its own. */
    static Catalog read(Database database, Connection connection) throws SQLException {
        try {
            return database.readCatalog(Jdbi.create(connection)
                    .configure(SqlStatements.class, config -> config.setTemplateEngine(TemplateEngine.NOP))
                    .open());
        } catch (JdbiException e) {
            // Its message holds the SQL and the values, so only the cause goes on.
            if (e.getCause() instanceof SQLException cause) {
                throw cause;
            }
            throw ErrorCode.SITE.failure(
                    String.valueOf(e.getMessage()).replaceFirst("(?s) ?(\\[statement:|in binding:).*", ""));
        }
    }
}
