package dev.basil.model;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.query.Grammar;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.field.Definition;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Spelling;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Describes how a table's columns are extracted from a JSON document. Each nested object, and each list of objects, is
 * modelled as a table too, so that embeds, filters and field rules work at any depth as they do on other tables.
 *
 * @param column the view's column that holds the document, or empty for a nested part
 * @param shape the document's top-level fields
 * @param parts the table for each field that holds an object or a list of objects
 */
public record Document(String column, Definition shape, Map<String, Table> parts) {
    /** The key column of a nested part, which holds the part's position in its list. */
    public static final String POSITION = "_position";

    static Document read(String column, String name, JsonNode fields, Grammar grammar) {
        Map<String, Table> parts = new LinkedHashMap<>();
        Definition shape = Definition.read(name, fields);
        fields.forEachEntry((key, field) -> {
            JsonNode inner = (field.has("of") ? field.path("of") : field).path("fields");
            if (inner.isObject()) {
                parts.put(key, part(name + "." + key, inner, grammar));
            } else if (field.has("of") && TableOptions.hasRulesWithin(field)) {
                throw ErrorCode.SITE.failure(name + "." + key + ": field rules do not reach into a list of lists");
            }
        });
        return new Document(column, shape, parts);
    }

    /**
     * Returns the view with the document's fields in place of its JSON column. The view's other columns are kept, and
     * one with the same name as a field is used instead of that field, unless the field is a nested part.
     */
    Relation applyTo(Relation view) {
        if (view.column(column).filter(found -> !found.type().kind().isNumber()).isEmpty()) {
            throw ErrorCode.SITE.failure("Table \"" + view.name().name() + "\" has no JSON column \"" + column + "\". "
                    + Spelling.advice(column, view.columnNames()));
        }
        List<Column> kept = view.columns().stream()
                .filter(other -> !other.name().equals(column) && !parts.containsKey(other.name()))
                .toList();
        Stream<Column> extracted = columns()
                .filter(field -> kept.stream().noneMatch(other -> other.name().equals(field.name())));
        return new Relation(
                view.name(),
                true,
                Stream.concat(kept.stream(), extracted).toList(),
                view.primaryKey(),
                List.of(),
                false,
                Set.of());
    }

    private Stream<Column> columns() {
        return shape.fields().values().stream().map(field -> {
            DataType type = field.type().storage();
            return new Column(
                    field.name(),
                    type.is(DataType.Kind.ARRAY) ? DataType.JSONB : type.is(DataType.Kind.ANY) ? DataType.TEXT : type,
                    true,
                    null,
                    Column.Source.EXTRACTED);
        });
    }

    private static Table part(String name, JsonNode fields, Grammar grammar) {
        Document document = read("", name, fields, grammar);
        List<Column> columns = Stream.concat(document.columns(), Stream.of(Column.of(POSITION, DataType.BIGINT)))
                .toList();
        Relation relation =
                new Relation(new QualifiedName("", name), true, columns, List.of(POSITION), List.of(), false, Set.of());
        return new Table(
                relation,
                document.shape(),
                false,
                TableOptions.ofPart(document, fields, grammar),
                null,
                RowVisibility.STANDARD);
    }
}
