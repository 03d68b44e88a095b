package dev.basil.db.postgres;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.util.text.Json;
import java.util.List;
import org.jdbi.v3.core.Handle;

/** Runs a query on the system catalogs and gives each row as JSON, so that arrays need no mapping. */
final class CatalogRows {
    /** A condition on the namespace {@code n} that leaves out PostgreSQL's own schemas. */
    static final String USER_SCHEMA = "n.nspname <> 'information_schema' AND n.nspname NOT LIKE 'pg\\_%'";

    private CatalogRows() {}

    static List<JsonNode> of(Handle handle, String sql) {
        return handle.createQuery("SELECT CAST(row_to_json(found.*) AS text) FROM (" + sql + ") found")
                .mapTo(String.class)
                .map(Json::parse)
                .list();
    }

    static List<String> strings(JsonNode array) {
        return array.valueStream().map(JsonNode::asText).toList();
    }

    static QualifiedName name(JsonNode row) {
        return new QualifiedName(row.path("schema").asText(), row.path("name").asText());
    }
}
