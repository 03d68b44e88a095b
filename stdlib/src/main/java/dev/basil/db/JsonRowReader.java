package dev.basil.db;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.sql.Sql;
import dev.basil.util.text.Json;
import java.util.ArrayList;
import java.util.List;

/** Runs a query whose one column is a JSON object, and parses its rows. */
public final class JsonRowReader {
    private JsonRowReader() {}

    public static List<ObjectNode> read(Session session, Sql query) {
        List<ObjectNode> rows = new ArrayList<>();
        ResultSizeLimit budget = new ResultSizeLimit();
        session.query(query, row -> {
            byte[] json = row.getBytes(1);
            budget.add(json.length);
            rows.add((ObjectNode) Json.parse(json));
        });
        return rows;
    }
}
