package dev.basil.csv;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.error.ErrorCode;
import dev.basil.text.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.apache.commons.csv.QuoteMode;

/** Reads CSV with a header into rows of text. */
public final class CsvReader {
    private CsvReader() {}

    /** @throws Failure naming the line that is malformed */
    public static ArrayNode read(String text, CsvWriter.Style style) {
        CSVFormat format = CSVFormat.DEFAULT
                .builder()
                .setQuoteMode(QuoteMode.ALL_NON_NULL)
                .setNullString(style == CsvWriter.Style.POSTGREST ? "NULL" : "")
                .get();
        ArrayNode rows = Json.array();
        try (CSVParser parser = CSVParser.parse(text, format)) {
            List<String> header = null;
            for (CSVRecord record : parser) {
                if (header == null) {
                    header = record.toList();
                } else if (record.size() != header.size()) {
                    throw ErrorCode.INVALID_BODY
                            .failure("All lines must have same number of fields")
                            .withHint("Line " + parser.getCurrentLineNumber() + " has " + record.size()
                                    + " and the header " + header.size() + ".");
                } else {
                    ObjectNode row = rows.addObject();
                    for (int i = 0; i < header.size(); i++) {
                        row.put(requireNonNullElse(header.get(i), ""), record.get(i));
                    }
                }
            }
        } catch (IOException | UncheckedIOException e) {
            throw ErrorCode.INVALID_BODY.failure("The CSV is malformed: " + e.getMessage());
        }
        return rows;
    }
}
