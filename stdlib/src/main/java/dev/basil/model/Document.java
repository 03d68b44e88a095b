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
 * How a table's columns are drawn from a JSON document. Each object within it, and each list of objects, is a table in its
 * turn, so that embeds, filters and field rules reach any depth in the way that they reach other tables.
 *
 * @param column the view's column that holds the document; empty for a part of one
 * @param shape the document's own fields
 * @param parts the tables of the fields that hold objects
 */
public record Document(String column, Definition shape, Map<String, Table> parts) {
    /** The key of a part: its place in its list. */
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

    /** The view as a table with the document's fields. Its other columns stay, and one that has a field's name stands for it. */
    Relation over(Relation view) {
        if (view.column(column).filter(found -> !found.type().kind().isNumber()).isEmpty()) {
            throw ErrorCode.SITE.failure("Table \"" + view.name().name() + "\" has no JSON column \"" + column + "\". "
                    + Spelling.advice(column, view.columnNames()));
        }
        List<Column> own = view.columns().stream()
                .filter(other -> !other.name().equals(column) && !parts.containsKey(other.name()))
                .toList();
        Stream<Column> drawn = columns()
                .filter(field -> own.stream().noneMatch(other -> other.name().equals(field.name())));
        return new Relation(
                view.name(),
                true,
                Stream.concat(own.stream(), drawn).toList(),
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
                    Column.Source.DRAWN);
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
