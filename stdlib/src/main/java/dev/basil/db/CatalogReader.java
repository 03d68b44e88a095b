package dev.basil.db;

import dev.basil.schema.catalog.Catalog;
import dev.basil.util.error.ErrorCode;
import java.sql.Connection;
import java.sql.SQLException;
import org.jdbi.v3.core.Jdbi;
import org.jdbi.v3.core.JdbiException;
import org.jdbi.v3.core.statement.SqlStatements;
import org.jdbi.v3.core.statement.TemplateEngine;

/** Reads a catalog through JDBI, on a connection that a session has borrowed. */
final class CatalogReader {
    private CatalogReader() {}

    /** The JDBI handle is left open, since closing it would end the session's transaction. */
    static Catalog read(Database database, Connection connection) throws SQLException {
        try {
            return database.readCatalog(Jdbi.create(connection)
                    .configure(SqlStatements.class, config -> config.setTemplateEngine(TemplateEngine.NOP))
                    .open());
        } catch (JdbiException e) {
            // JDBI's message holds the SQL and its values, so only the cause is passed on.
            if (e.getCause() instanceof SQLException cause) {
                throw cause;
            }
            throw ErrorCode.SITE.failure(
                    String.valueOf(e.getMessage()).replaceFirst("(?s) ?(\\[statement:|in binding:).*", ""));
        }
    }
}
