package dev.basil.db.sql;

import dev.basil.plan.Expression;
import dev.basil.plan.Parameters;
import dev.basil.query.Window;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * SQL text with the values for its placeholders. A value is a String, Long, Double, byte[] or null. A statement is
 * built of many small pieces. To avoid copying, they are linked in a tree, which is rendered once, when the text is
 * first needed.
 */
public final class Sql {
    public static final Sql EMPTY = of("");

    private static final String HOLE = "{}";

    private final String template;
    private final List<Sql> parts;
    private final List<@Nullable Object> values;

    /** Whether the template is a separator to put between the parts, and not a text with holes for them. */
    private final boolean isSeparator;

    private @Nullable Rendered rendered;

    /** A binding of a cached statement, which each read computes from its own values. */
    private interface Deferred {
        @Nullable
        Object from(Parameters.Values values);
    }

    private record Rendered(String text, List<@Nullable Object> bindings) {}

    public Sql(String text, List<@Nullable Object> bindings) {
        this(text, List.of(), bindings, false);
        this.rendered = new Rendered(text, bindings);
    }

    private Sql(String template, List<Sql> parts, List<@Nullable Object> values, boolean isSeparator) {
        this.template = template;
        this.parts = parts;
        this.values = values;
        this.isSeparator = isSeparator;
    }

    /** Puts the parts where the template has <code>{}</code>. The template must be Basil's own text, never a user's. */
    public static Sql of(String template, Sql... parts) {
        return new Sql(template, Arrays.asList(parts), List.of(), false);
    }

    public static Sql bind(@Nullable Object value) {
        return new Sql("?", Collections.singletonList(value));
    }

    /** Binds a value in the form that {@code convert} gives it. For a parameter that happens in {@link #withParameters}. */
    public static Sql bind(Expression.Bound value, Function<Expression.Literal, @Nullable Object> convert) {
        return value instanceof Expression.Literal literal
                ? bind(convert.apply(literal))
                : bind((Deferred) values -> convert.apply(values.of(value)));
    }

    /** As {@link #bind(Expression.Bound, Function)}, for text. NULL stays NULL. */
    public static Sql bindText(Expression.Bound value, UnaryOperator<String> convert) {
        return bind(value, literal -> literal.text() == null ? null : convert.apply(literal.text()));
    }

    /** As {@link #bind(Expression.Bound, Function)}, for several values that become one binding. */
    public static Sql bindTogether(
            List<? extends Expression.Bound> items, Function<List<Expression.Literal>, Object> convert) {
        return items.stream().allMatch(Expression.Literal.class::isInstance)
                ? bind(convert.apply(
                        items.stream().map(Expression.Literal.class::cast).toList()))
                : bind((Deferred)
                        values -> convert.apply(items.stream().map(values::of).toList()));
    }

    /** Binds the number of rows that a window skips. */
    static Sql bindOffset(Window window) {
        return window.offset() == Window.ANY_OFFSET
                ? bind((Deferred) Parameters.Values::offset)
                : bind(window.offset());
    }

    /** Quotes an identifier. No other code does. */
    public static Sql name(String identifier) {
        return of('"' + identifier.replace("\"", "\"\"") + '"');
    }

    public static Sql names(Collection<String> identifiers) {
        return list(identifiers.stream().map(Sql::name));
    }

    /** Quotes a string constant, for places where SQL takes no parameter or an index must recognise the expression. */
    public static Sql string(String value) {
        return of('\'' + value.replace("'", "''") + '\'');
    }

    public static Sql list(Stream<Sql> parts) {
        return join(", ", parts.toList());
    }

    /** Joins the parts without copying the list, so the list must not change afterwards. */
    public static Sql join(String separator, List<Sql> parts) {
        return new Sql(separator, parts, List.of(), true);
    }

    /** Renders the keyword and a list of the parts, or nothing if there are no parts. */
    public static Sql clause(String keyword, List<Sql> parts) {
        return parts.isEmpty() ? EMPTY : of(" {} {}", of(keyword), join(", ", parts));
    }

    /** Returns equal SQL that does not keep the tree of pieces in memory. */
    public Sql flattened() {
        return new Sql(text(), bindings());
    }

    /** Returns the same text, with one read's values in place of the plan's parameters. */
    public Sql withParameters(Parameters.Values values) {
        List<@Nullable Object> bound = new ArrayList<>(bindings());
        bound.replaceAll(binding -> binding instanceof Deferred deferred ? deferred.from(values) : binding);
        return new Sql(text(), bound);
    }

    public String text() {
        return rendered().text();
    }

    public List<@Nullable Object> bindings() {
        return rendered().bindings();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Sql sql && rendered().equals(sql.rendered());
    }

    @Override
    public int hashCode() {
        return rendered().hashCode();
    }

    private Rendered rendered() {
        Rendered known = rendered;
        if (known == null) {
            StringBuilder text = new StringBuilder(parts.isEmpty() ? template.length() : 512);
            List<@Nullable Object> bindings = new ArrayList<>();
            write(text, bindings);
            known = new Rendered(text.toString(), bindings);
            rendered = known;
        }
        return known;
    }

    private void write(StringBuilder text, List<@Nullable Object> bindings) {
        if (!values.isEmpty()) {
            bindings.addAll(values);
        }
        int from = 0;
        for (int i = 0; i < parts.size(); i++) {
            if (isSeparator) {
                text.append(i == 0 ? "" : template);
            } else {
                int hole = template.indexOf(HOLE, from);
                text.append(template, from, hole);
                from = hole + HOLE.length();
            }
            parts.get(i).write(text, bindings);
        }
        if (!isSeparator) {
            text.append(from == 0 ? template : template.substring(from));
        }
    }
}
