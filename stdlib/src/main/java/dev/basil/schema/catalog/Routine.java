package dev.basil.schema.catalog;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A PostgreSQL function.
 *
 * @param returnsRelation the table or view whose rows it returns, if any
 * @param resultColumns the columns of a composite result; empty for a scalar or void
 * @param many whether it returns a set
 * @param atMostOne whether it returns no set, or one declared {@code ROWS 1}
 * @param settings its {@code SET} clauses
 * @param mediaType the name of the domain that it returns, when that is a media type such as {@code text/html}
 */
public record Routine(
        QualifiedName name,
        List<Parameter> parameters,
        DataType returns,
        @Nullable QualifiedName returnsRelation,
        List<Column> resultColumns,
        boolean many,
        boolean atMostOne,
        boolean isVolatile,
        Map<String, String> settings,
        @Nullable String mediaType) {
    private static final Set<String> BODY_TYPES = Set.of("json", "jsonb", "text", "xml", "bytea");

    /**
     * An input parameter. Its name is empty if it is unnamed, and {@code rowOf} is the relation whose row type it has,
     * if any.
     */
    public record Parameter(
            String name, DataType type, @Nullable QualifiedName rowOf, boolean required, boolean variadic) {}

    /** Returns the relation to which this function adds a computed column or relationship, if any. */
    public Optional<QualifiedName> extendedRelation() {
        boolean takesOneRow =
                !parameters.isEmpty() && parameters.stream().skip(1).noneMatch(Parameter::required);
        return takesOneRow ? Optional.ofNullable(parameters.get(0).rowOf()) : Optional.empty();
    }

    /** Returns whether the function has a single unnamed parameter whose type can hold a whole request body. */
    public boolean takesBody() {
        return parameters.size() == 1
                && parameters.get(0).name().isEmpty()
                && BODY_TYPES.contains(parameters.get(0).type().sql());
    }

    /** Returns whether the function can neither write nor return rows, either of which would bypass a table's rules. */
    public boolean onlyComputes() {
        DataType element = returns.element();
        return !isVolatile && returnsRelation == null && (element == null || !element.is(DataType.Kind.COMPOSITE));
    }

    public boolean returnsNothing() {
        return returns.sql().equals("void");
    }
}
