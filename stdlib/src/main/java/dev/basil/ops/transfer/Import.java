package dev.basil.ops.transfer;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.db.BulkLoader;
import dev.basil.db.DatabaseErrors;
import dev.basil.engine.read.RowReader;
import dev.basil.engine.write.RowWriter;
import dev.basil.model.Table;
import dev.basil.ops.rowfile.CsvRows;
import dev.basil.ops.rowfile.RowSource;
import dev.basil.query.Mutation;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.Timestamps;
import dev.basil.schema.field.Definition;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.FieldType;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Adds a file's rows to a table, all of them or none. They are validated and audited, but no hook sees them. */
public final class Import {
    private static final int ROWS_PER_BATCH = 1000;
    private static final int CHARACTERS_PER_BATCH = 4 << 20;
    private static final int SHOWN_ERRORS = 5;
    private static final Pattern PATH = Pattern.compile("\\[(\\d+)]\\.?");

    private final RowReader reader;
    private final Table table;
    private final Map<String, Field> fields;
    private final ImportConstraints constraints;
    private final BulkLoader loader;
    private final List<String> stampedOnUpdate;
    private final Mutation.@Nullable Conflict conflict;
    private final String now;
    private final ArrayNode batch = Json.array();
    private final List<Long> lines = new ArrayList<>();
    private long characters;
    private long written;

    /** With {@code merge}, a row whose key exists already updates the stored row, in the columns that the file has. */
    public Import(RowReader reader, Table table, boolean merge) {
        this.reader = reader;
        this.loader = reader.session().database().bulkLoader();
        this.now = Timestamps.now(reader.session().clock());
        this.table = importable(table.includingDeleted().bypassingRules().withoutHooks());
        this.fields = table.definition()
                .map(field -> field.isAutoTimestamp() ? importable(field) : field)
                // The reader leaves out a required field's empty cell, and a merge would then keep the stored value.
                .map(field -> merge && !field.isOptional() ? Field.of(field.name(), field.type(), false) : field)
                .fields();
        this.constraints = new ImportConstraints(
                reader.session(), table.relation(), reader.model().catalog().keysOf(table.qualifiedName()));
        this.stampedOnUpdate = table.definition().fields().values().stream()
                .filter(field -> field.type().equals(new FieldType.Datetime(FieldType.Datetime.Auto.UPDATE)))
                .map(Field::name)
                .toList();
        this.conflict = merge ? new Mutation.Conflict(List.of(), true, List.of(), true) : null;
    }

    /** Returns the fields that a file may have. */
    public Map<String, Field> fields() {
        return fields;
    }

    /**
     * Writes the rows and returns their number. {@code progress} is given the running count.
     *
     * @throws Failure naming the line that is wrong
     */
    public long run(RowSource rows, LongConsumer progress) {
        try {
            return reader.session().atomically(() -> write(rows, progress));
        } catch (Failure failure) {
            if (!constraints.mayPassIfRelaxed(failure)) {
                throw failure;
            }
        }
        return reader.session()
                .atomically(() -> loader.withRelaxedConstraints(reader.session(), table.relation(), () -> {
                    long count = write(rows, progress);
                    refuseDangling(rows);
                    return count;
                }));
    }

    private long write(RowSource rows, LongConsumer progress) {
        boolean fromText = rows instanceof CsvRows;
        written = 0;
        read(rows, (line, row) -> {
            add(line, row, fromText);
            if (batch.size() == ROWS_PER_BATCH || characters > CHARACTERS_PER_BATCH) {
                writeBatch(fromText);
                progress.accept(written);
            }
        });
        writeBatch(fromText);
        loader.advanceCounters(reader.session(), table.relation());
        return written;
    }

    /** The database would refuse these rows too, at the end, but could not say on which line they are. */
    private void refuseDangling(RowSource rows) {
        constraints
                .dangling()
                .forEach((key, values) -> read(rows, (line, row) -> {
                    if (values.contains(key.columns().stream()
                            .map(column -> row.path(column).asText())
                            .toList())) {
                        throw ErrorCode.FOREIGN_KEY_VIOLATION.failure("Line " + line + ": "
                                + DatabaseErrors.danglingReference(String.join(", ", key.columns()))
                                        .message());
                    }
                }));
    }

    private static void read(RowSource rows, RowSource.Sink sink) {
        try {
            rows.forEach(sink);
        } catch (IOException e) {
            throw ErrorCode.INVALID_BODY.failure("The file cannot be read: " + e.getMessage());
        }
    }

    /** Drops the values of generated columns, and fills in automatic timestamps only where the file has none. */
    private void add(long line, JsonNode row, boolean fromText) {
        if (row instanceof ObjectNode values) {
            for (Column column : table.relation().columns()) {
                if (column.generated()
                        || (fromText
                                && !column.nullable()
                                && !isRequired(column)
                                && values.path(column.name()).isNull())) {
                    values.remove(column.name());
                }
            }
            stampedOnUpdate.forEach(name -> values.putIfAbsent(name, TextNode.valueOf(now)));
        }
        row.forEach(value -> characters += value.isContainerNode()
                ? value.toString().length()
                : value.asText().length());
        batch.add(row);
        lines.add(line);
    }

    /** An empty cell of a required column is an error, even when merging into a row that has a value. */
    private boolean isRequired(Column column) {
        Field field = table.definition().fields().get(column.name());
        return field != null && !field.isOptional();
    }

    private void writeBatch(boolean fromText) {
        try {
            written += new RowWriter(reader)
                    .write(table, new Mutation.Insert(new Mutation.Payload(batch, fromText), conflict), null)
                    .affected();
        } catch (Failure failure) {
            throw withLineNumbers(failure, lines);
        } finally {
            batch.removeAll();
            lines.clear();
            characters = 0;
        }
    }

    /**
     * Rewrites a failure's message to name lines of the file. {@code lines} has the line number of each row in the
     * batch.
     */
    public static Failure withLineNumbers(Failure failure, List<Long> lines) {
        if (failure.errors().isEmpty()) {
            return failure;
        }
        Set<String> seen = new HashSet<>();
        String messages = failure.errors().stream()
                .filter(error -> seen.add(PATH.matcher(error.message()).replaceFirst("")))
                .limit(SHOWN_ERRORS)
                .map(error -> {
                    Matcher row = PATH.matcher(error.field());
                    return (row.lookingAt() ? "Line " + lines.get(Integer.parseInt(row.group(1))) + ": " : "")
                            + PATH.matcher(error.message()).replaceFirst("").strip();
                })
                .collect(joining("; "));
        return new Failure(failure.status(), failure.code(), messages);
    }

    /** Returns the table with every field writable, and with references that may name softly deleted rows. */
    private Table importable(Table table) {
        Definition open = table.definition().map(field -> importable(field).withReadOnly(false));
        return new Table(
                table.relation(), open, table.declared(), table.options(), table.deletion(), table.visibility());
    }

    /**
     * Turns an automatic timestamp into a default, which only new rows get. A merged row thus keeps its creation time.
     */
    private Field importable(Field field) {
        if (field.isAutoTimestamp()) {
            return field.withType(new FieldType.Datetime(null))
                    .withReadOnly(false)
                    .withDefault(TextNode.valueOf(now));
        }
        return field.type() instanceof FieldType.Ref ref
                ? field.withType(new FieldType.Existing(ref.storage()))
                : field;
    }
}
