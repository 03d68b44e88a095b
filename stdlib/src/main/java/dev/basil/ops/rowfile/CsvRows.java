package dev.basil.ops.rowfile;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.schema.field.Field;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.apache.commons.csv.QuoteMode;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a CSV file, as objects of text in the forms that validation reads. The file is read twice, since a value
 * anywhere in it may be the one that shows how its numbers and dates are written.
 *
 * @param fields the columns that the file may have; with none, it is read just as it is
 */
public record CsvRows(ByteSource bytes, Map<String, Field> fields, CsvWriter.Style style, CsvOptions options)
        implements RowSource {
    @Override
    public void forEach(Sink sink) throws IOException {
        Charset charset = CharsetDetector.of(bytes, options.charset());
        CsvLayout layout;
        try (Reader text = CharsetDetector.open(bytes, charset)) {
            layout = CsvLayout.find(text, fields.keySet(), options.delimiter());
        }
        CellNormalizer cells = new CellNormalizer(fields, options, layout.delimiter(), style);
        if (cells.needsFirstPass()) {
            read(charset, layout, (line, row) -> cells.observe(row));
        }
        read(charset, layout, (line, row) -> sink.accept(line, cells.normalize(line, row)));
    }

    private void read(Charset charset, CsvLayout layout, Sink sink) throws IOException {
        CSVFormat format = CSVFormat.DEFAULT
                .builder()
                .setDelimiter(layout.delimiter())
                .setIgnoreEmptyLines(false)
                .setIgnoreSurroundingSpaces(layout.spaced() && style == CsvWriter.Style.SPREADSHEET)
                .setQuoteMode(QuoteMode.ALL_NON_NULL)
                .setNullString(style == CsvWriter.Style.POSTGREST ? "NULL" : "")
                .get();
        long line = layout.linesBefore() + 1;
        try (BoundedReader text = new BoundedReader(CharsetDetector.open(bytes, charset))) {
            if (text.skip(layout.start()) < layout.start()) {
                throw new IOException("the file changed while it was read");
            }
            CSVParser parser = CSVParser.parse(text, format);
            List<String> header = List.of();
            for (CSVRecord record : parser) {
                if (!isBlank(record) && header.isEmpty()) {
                    header = header(record, line);
                } else if (!isBlank(record)) {
                    sink.accept(line, row(header, record, line));
                }
                text.rowEnded();
                line = layout.linesBefore() + parser.getCurrentLineNumber() + 1;
            }
        } catch (UncheckedIOException e) {
            throw ErrorCode.INVALID_BODY.failure("Line " + line + " is not valid CSV: "
                    + String.valueOf(requireNonNull(e.getCause()).getMessage())
                            .replaceAll("^\\(startline \\d+\\) | at line:.*", ""));
        }
    }

    private List<String> header(CSVRecord record, long line) {
        List<String> names = record.stream()
                .map(cell -> requireNonNullElse(cell, ""))
                .map(cell -> cell.isBlank() ? "" : CsvLayout.columnOf(cell, fields.keySet()))
                .toList();
        Set<String> seen = new HashSet<>();
        names.stream()
                .filter(name -> !name.isEmpty() && !seen.add(name))
                .findFirst()
                .ifPresent(name -> {
                    throw ErrorCode.INVALID_BODY.failure(
                            "The header on line " + line + " names " + Json.quote(name) + " twice");
                });
        return names;
    }

    /**
     * Spreadsheets add empty columns, which are dropped. A value in a column without a header is refused, since it
     * would be lost.
     */
    private static ObjectNode row(List<String> header, CSVRecord record, long line) {
        ObjectNode row = Json.object();
        for (int i = 0; i < Math.max(header.size(), record.size()); i++) {
            boolean named = i < header.size() && !header.get(i).isEmpty();
            if (named ? i >= record.size() : i < record.size() && !isBlank(record.get(i))) {
                throw ErrorCode.INVALID_BODY
                        .failure("All lines must have same number of fields")
                        .withHint("Line " + line + " has " + record.size() + ", and the header names "
                                + header.stream()
                                        .filter(name -> !name.isEmpty())
                                        .count() + ".");
            }
            if (named) {
                row.put(header.get(i), record.get(i));
            }
        }
        return row;
    }

    /** In PostgREST's style only an empty line is skipped. In a file of one column, a pair of quotes is a value. */
    private boolean isBlank(CSVRecord record) {
        if (style == CsvWriter.Style.POSTGREST) {
            return record.size() == 1 && "".equals(record.get(0));
        }
        return record.stream().allMatch(CsvRows::isBlank) && !(fields.size() == 1 && "".equals(record.get(0)));
    }

    private static boolean isBlank(@Nullable String cell) {
        return cell == null || cell.isBlank();
    }
}
