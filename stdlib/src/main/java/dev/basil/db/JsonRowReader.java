package dev.basil.db;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.sql.Sql;
import dev.basil.util.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Runs a query whose one column is a JSON object for each row. */
public final class JsonRowReader {
    private JsonRowReader() {}

    public static List<ObjectNode> read(Session session, Sql query) {
        return read(session, query, json -> (ObjectNode) Json.parse(json));
    }

    public static List<byte[]> readUnparsed(Session session, Sql query) {
        return read(session, query, json -> json);
    }

    private static <T> List<T> read(Session session, Sql query, Function<byte[], T> convert) {
        List<T> rows = new ArrayList<>();
        ResultSizeLimit budget = new ResultSizeLimit();
        session.query(query, row -> {
            byte[] json = row.getBytes(1);
            budget.add(json.length);
            rows.add(convert.apply(json));
        });
        return rows;
    }
}
