package dev.basil.api.graphql;

import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.query.Query;
import dev.basil.query.Selection;
import dev.basil.schema.catalog.Column;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A table as one role sees it, with names that are valid in GraphQL. {@link SchemaScanner} fills in the collections.
 */
final class TableType {
    final String name;
    final Table table;

    /** The resource that serves the table, or null if the table is a nested part of a document. */
    final @Nullable Resource resource;

    final Map<String, Column> readable = new LinkedHashMap<>();
    final Map<String, Column> writable = new LinkedHashMap<>();
    final Map<String, Edge> edges = new LinkedHashMap<>();
    final Set<Action> actions = EnumSet.noneOf(Action.class);

    /**
     * A relationship to another table type.
     *
     * @param queryName the relationship's name in a query, including any {@code !hint}
     * @param nests whether nested rows can be written through it
     * @param links whether it goes through a junction, so that it can link rows which the caller may only read
     */
    record Edge(TableType target, String queryName, boolean toOne, boolean nests, boolean links) {
        /** Returns whether its input names rows by their key, and cannot create or change them. */
        boolean onlyLinks() {
            return links
                    && !target.takesInput()
                    && target.isReadable()
                    && !target.readableKey().isEmpty();
        }

        Selection.Embed embed(String alias, Query query) {
            String[] name = queryName.split("!", 2);
            return new Selection.Embed(alias, name[0], name.length > 1 ? name[1] : null, false, false, query);
        }
    }

    TableType(String name, Table table, @Nullable Resource resource) {
        this.name = name;
        this.table = table;
        this.resource = resource;
    }

    /**
     * Returns whether the caller may read anything of this type. An object in a document may have no columns of its own
     * and hold only other objects.
     */
    boolean isReadable() {
        return actions.contains(Action.READ)
                && (!readable.isEmpty()
                        || edges.values().stream()
                                .anyMatch(edge -> edge.target().resource == null
                                        && edge.target().isReadable()));
    }

    Map<String, Column> readableKey() {
        Map<String, Column> key = new LinkedHashMap<>(readable);
        key.values().removeIf(column -> !table.key().contains(column.name()));
        return key;
    }

    boolean takesInput() {
        return (actions.contains(Action.CREATE) || actions.contains(Action.UPDATE)) && !writable.isEmpty();
    }

    Stream<Map.Entry<String, Edge>> readableEdges() {
        return edges.entrySet().stream().filter(edge -> edge.getValue().target().isReadable());
    }

    Stream<Map.Entry<String, Edge>> nestingEdges() {
        return edges.entrySet().stream()
                .filter(edge -> edge.getValue().nests()
                        && (edge.getValue().target().takesInput()
                                || edge.getValue().onlyLinks()));
    }

    /** Returns a name that has only the characters that GraphQL allows and is not already taken. */
    static String uniqueName(String wanted, Predicate<String> taken) {
        String name = wanted.replaceAll("\\W", "_").replaceFirst("^(?=\\d|$)|^_+", "_");
        while (taken.test(name)) {
            name += name.equals("_") ? "x" : "_";
        }
        return name;
    }
}
