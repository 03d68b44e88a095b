package dev.basil.db;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.Catalog;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs Basil's own SQL on a connection that may belong to no {@link Session}, as a migration's does not. */
public record DirectSql(Database database, Connection connection) {
    public Catalog readCatalog() throws SQLException {
        return CatalogReader.read(database, connection);
    }

    /** Runs a statement, and returns any rows that it gives, with every column as text. */
    public List<ObjectNode> run(Sql sql) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql.text())) {
            for (int i = 0; i < sql.bindings().size(); i++) {
                statement.setObject(i + 1, sql.bindings().get(i));
            }
            List<ObjectNode> rows = new ArrayList<>();
            if (statement.execute()) {
                for (ResultSet result = statement.getResultSet(); result.next(); ) {
                    rows.add(ResultSetJson.asText(result));
                }
            }
            return rows;
        }
    }

    public List<ObjectNode> run(String sql, String... values) throws SQLException {
        return run(new Sql(sql, new ArrayList<@Nullable Object>(List.of(values))));
    }
}
