package dev.basil.ops.migration;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.catalog.Relationship;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Carries a rename into a stored condition, in the syntax of {@link dev.basil.query.parser.PermissionConditions}, and leaves
 * the rest as it was written.
 *
 * @param catalog the database as it was before the rename
 */
record ConditionRenamer(Catalog catalog, Rename rename) {
    private static final Pattern LOGIC = Pattern.compile("(not\\.)?(and|or)");
    private static final Pattern COLUMN_COMPARISON = Pattern.compile("_?c(eq|ne|neq|gt|gte|lt|lte)\\.?");
    private static final String QUOTED = "\"(?:[^\"\\\\]|\\\\.)*+\"";

    /** Matches the start of a group, or one filter: its column, and then its test with any list or quoted text in it. */
    private static final Pattern ITEM = Pattern.compile(
            "\\s*+(?:not\\.)?(?:and|or)\\s*+\\(|(" + QUOTED + "|[^\\s,().\"][^,().\"]*?)(?=\\.|->)(?:\\.(?:" + QUOTED
                    + "|\\((?:" + QUOTED + "|[^)])*+\\)|\\{[^}]*+})|\\(\\w+\\)|[^,)])*+");

    /**
     * The tables that a part of a condition may be about. There are several behind a relation's declared name, since only the
     * site's modules know where that leads.
     */
    private record Scope(List<Relation> tables, List<Relation> outer) {}

    JsonNode of(String table, JsonNode condition) {
        return expression(condition, new Scope(catalog.find(table).stream().toList(), List.of()));
    }

    private JsonNode expression(JsonNode json, Scope scope) {
        if (json.isTextual()) {
            return TextNode.valueOf(Stream.of(json.textValue().split("&", -1))
                    .map(pair -> filter(pair, scope))
                    .collect(joining("&")));
        }
        if (json.isArray()) {
            return Json.array()
                    .addAll(json.valueStream()
                            .map(member -> expression(member, scope))
                            .toList());
        }
        ObjectNode renamed = Json.object();
        json.forEachEntry((key, value) -> member(key, value, scope, renamed));
        return json.isObject() ? renamed : json;
    }

    private void member(String key, JsonNode value, Scope scope, ObjectNode renamed) {
        if (value.isTextual() && LOGIC.matcher(key).matches()) {
            renamed.put(key, group(value.textValue(), scope));
        } else if (key.matches("_?(and|or|not)")) {
            renamed.set(key, expression(value, scope));
        } else if (key.equals("_exists") && value instanceof ObjectNode exists) {
            renamed.set(key, exists(exists.deepCopy(), scope));
        } else if (key.equals("_granted") && value instanceof ObjectNode granted) {
            renamed.set(
                    key,
                    granted.deepCopy().put("column", column(value.path("column").asText(), scope.tables())));
        } else if (!value.isObject()) {
            renamed.set(column(key, scope.tables()), value);
        } else if (Json.keys(value).stream().anyMatch(inner -> namesSomething(inner, related(key, scope)))) {
            renamed.set(relation(key, scope), expression(value, related(key, scope)));
        } else {
            renamed.set(relation(key, scope), comparisons(value, scope));
        }
    }

    private JsonNode exists(ObjectNode exists, Scope scope) {
        JsonNode table = exists.path("_table");
        String name = table.path("name").asText(table.asText());
        if (table instanceof ObjectNode qualified) {
            qualified.put("name", rename.tableName(name));
        } else {
            exists.put("_table", rename.tableName(name));
        }
        return exists.set(
                "_where",
                expression(
                        exists.path("_where"),
                        new Scope(catalog.find(name).stream().toList(), scope.tables())));
    }

    /** Renames the other column of each comparison such as {@code _ceq}. */
    private JsonNode comparisons(JsonNode tests, Scope scope) {
        ObjectNode renamed = tests.deepCopy();
        tests.forEachEntry((word, other) -> {
            if (COLUMN_COMPARISON.matcher(word).matches()
                    && other.path(0).asText().equals("$")) {
                renamed.putArray(word).add("$").add(column(other.path(1).asText(), scope.outer()));
            } else if (COLUMN_COMPARISON.matcher(word).matches()) {
                String column = column(other.path(0).asText(other.asText()), scope.tables());
                renamed.set(word, other.isArray() ? Json.array().add(column) : TextNode.valueOf(column));
            }
        });
        return renamed;
    }

    /** Returns whether the key is a part of a condition on the scope's tables, as opposed to an operator. */
    private boolean namesSomething(String key, Scope scope) {
        return !scope.tables().isEmpty()
                && (key.matches("_(and|or|not|exists|has_role|granted)")
                        || !(key.startsWith("_")
                                || key.endsWith(".")
                                || COLUMN_COMPARISON.matcher(key).matches()));
    }

    private Scope related(String key, Scope scope) {
        String name = key.split("!", 2)[0];
        List<Relationship> all = scope.tables().stream()
                .flatMap(table -> catalog.relationshipsOf(table.name()).stream())
                .toList();
        List<Relationship> named = all.stream()
                .filter(relationship -> relationship.target().name().equals(name)
                        || (relationship instanceof Relationship.Direct direct
                                && direct.forwards()
                                && direct.originColumns().equals(List.of(name))))
                .toList();
        boolean isColumn = scope.tables().stream()
                .anyMatch(table -> table.column(name.split("->", 2)[0]).isPresent());
        return new Scope(
                (named.isEmpty() && !isColumn ? all : named)
                        .stream()
                                .map(Relationship::target)
                                .distinct()
                                .map(catalog::relation)
                                .toList(),
                scope.outer().isEmpty() ? scope.tables() : scope.outer());
    }

    /** Renames a key that is a column, or a related table with perhaps a hint. */
    private String relation(String key, Scope scope) {
        String[] parts = key.split("!", 2);
        List<Relation> related = related(key, scope).tables();
        boolean isTable = related.stream().anyMatch(table -> table.name().name().equals(parts[0]));
        String name = isTable ? rename.tableName(parts[0]) : column(parts[0], scope.tables());
        return parts.length == 1
                ? name
                : name + "!"
                        + hint(
                                parts[1],
                                Stream.concat(scope.tables().stream(), related.stream())
                                        .distinct()
                                        .toList());
    }

    /** A hint names a foreign key, its column or a junction. */
    private String hint(String hint, List<Relation> tables) {
        String table = rename.table();
        return catalog.find(table).stream()
                .flatMap(renamed -> renamed.columnNames().stream())
                .filter(column -> hint.equals(IndexNames.ofForeignKey(table, column)))
                .map(column -> IndexNames.ofForeignKey(rename.tableName(table), rename.columnName(table, column)))
                .findFirst()
                .orElseGet(() -> rename.tableName(column(hint, tables)));
    }

    private String filter(String pair, Scope scope) {
        String[] parts = pair.split("=", 2);
        if (parts.length < 2) {
            return pair;
        }
        return LOGIC.matcher(parts[0]).matches()
                ? parts[0] + "=" + group(parts[1], scope)
                : column(parts[0], scope.tables()) + "=" + parts[1];
    }

    /** Renames the columns in a group such as {@code (a.eq.1,and(b.gt.2,c.in.(3,4)))}. */
    private String group(String text, Scope scope) {
        return ITEM.matcher(text).replaceAll(item -> {
            String written = item.group(1);
            String name = written == null ? "" : written.replaceAll("^\"|\"$", "");
            String renamed = column(name, scope.tables());
            return Matcher.quoteReplacement(
                    written == null || renamed.equals(name)
                            ? item.group()
                            : (renamed.matches("\\w+") ? renamed : Json.quote(renamed))
                                    + item.group().substring(written.length()));
        });
    }

    /** Renames a column that may be followed by a JSON path, unless another of the tables could be the one that is meant. */
    private String column(String path, List<Relation> tables) {
        String name = path.split("->", 2)[0];
        List<Relation> holders =
                tables.stream().filter(table -> table.column(name).isPresent()).toList();
        List<Relation> stored = holders.size() > 1
                ? holders.stream().filter(table -> !table.view()).toList()
                : holders;
        return stored.size() == 1
                ? rename.columnName(stored.get(0).name().name(), name) + path.substring(name.length())
                : path;
    }
}
