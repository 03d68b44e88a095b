package dev.basil.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.catalog.Column;
import dev.basil.catalog.QualifiedName;
import dev.basil.catalog.Relation;
import dev.basil.error.ErrorCode;
import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.schema.Definition;
import dev.basil.schema.Field;
import dev.basil.schema.FieldReader;
import dev.basil.schema.FieldType;
import dev.basil.text.Json;
import dev.basil.text.Options;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A table or view as the site sees it. A declared table shows only its declared columns.
 *
 * @param definition a field for each column, by which writes are validated
 */
public record Table(Relation relation, Definition definition, boolean declared) {
    /** A table about which the site says nothing. */
    static Table plain(Relation relation) {
        List<Field> fields = relation.columns().stream()
                .map(column -> Field.of(
                        column.name(),
                        new FieldType.Existing(column.type()),
                        column.needsValue() && !relation.triggers()))
                .toList();
        return new Table(relation, Definition.of(relation.name().name(), fields), false);
    }

    static Table of(Relation relation, TableDeclaration declaration) {
        Definition declared = declaration.definition();
        if (declared == null) {
            Definition plain = plain(relation).definition();
            Options fields = Options.of(
                    declaration.fields(), "Table \"" + declaration.name() + "\", fields", relation.columnNames());
            return new Table(
                    relation,
                    plain.map(field -> FieldReader.refine(
                            field, fields.get(field.name()), declaration.name() + "." + field.name())),
                    false);
        }
        List<Column> columns = declared.fields().keySet().stream()
                .map(name -> relation.column(name)
                        .orElseThrow(() -> ErrorCode.SITE.failure(
                                "Table \"" + declaration.name() + "\" has no column \"" + name + "\"")))
                .toList();
        return new Table(relation.withColumns(columns), declared, true);
    }

    public String name() {
        return relation.name().name();
    }

    public QualifiedName qualifiedName() {
        return relation.name();
    }

    /** A column that the catalog or the definition has named. */
    public Column column(String name) {
        return relation.column(name)
                .orElseThrow(() -> ErrorCode.UNKNOWN_BODY_COLUMN.failure(
                        "Could not find the '" + name + "' column of '" + name() + "' in the schema cache"));
    }

    /** The columns that identify a row: the primary key or, for a view without one, a column called {@code id}. */
    public List<String> key() {
        return relation.primaryKey().isEmpty() && relation.column("id").isPresent()
                ? List.of("id")
                : relation.primaryKey();
    }

    /** The condition for one row. A composite id is an array, an object, or text with commas. */
    public Condition withId(JsonNode id) {
        List<String> key = key();
        if (key.isEmpty()) {
            throw ErrorCode.BAD_REQUEST.failure(name() + " has no primary key, so its rows have no id");
        }
        List<JsonNode> parts = key.size() == 1 ? List.of(id) : parts(id, key);
        if (parts.size() != key.size()
                || parts.stream().anyMatch(part -> part.isMissingNode() || part.isContainerNode())) {
            throw ErrorCode.BAD_REQUEST.failure(
                    "An id of " + name() + " needs a value for " + String.join(" and ", key));
        }
        return new Condition.And(IntStream.range(0, key.size())
                .mapToObj(i -> Condition.compare(
                        key.get(i),
                        Operator.EQ,
                        parts.get(i).isTextual()
                                ? new Operand.Text(parts.get(i).textValue())
                                : new Operand.Data(parts.get(i))))
                .toList());
    }

    private static List<JsonNode> parts(JsonNode id, List<String> key) {
        if (id.isTextual()) {
            return Stream.of(id.textValue().split(",", -1))
                    .<JsonNode>map(TextNode::valueOf)
                    .toList();
        }
        return id.isObject() ? key.stream().map(id::path).toList() : Json.elements(id);
    }
}
