package dev.basil.rest;

import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.http.Body;
import dev.basil.schema.Field;
import dev.basil.sheet.CsvRows;
import dev.basil.sheet.CsvWriter;
import dev.basil.sheet.Habits;
import dev.basil.sheet.Rows;
import dev.basil.text.Json;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;

/** Reads the rows of a CSV request, as far as the heap has room for them. */
final class CsvBody {
    private CsvBody() {}

    /** {@code each} sees every row with its line before it is kept, and may change it. */
    static ArrayNode rows(Body body, Map<String, Field> fields, CsvWriter.Style style, Rows.Sink each) {
        ArrayNode rows = Json.array();
        Habits habits = Habits.of(body.type().parameters());
        try {
            new CsvRows(() -> new ByteArrayInputStream(body.bytes()), fields, style, habits).forEach((line, row) -> {
                each.accept(line, row);
                rows.add(row);
                body.holds((long) rows.size() * (row.size() + 1));
            });
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return rows;
    }
}
