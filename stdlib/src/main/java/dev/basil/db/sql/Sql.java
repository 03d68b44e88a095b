package dev.basil.db.sql;

import dev.basil.plan.Expression;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * SQL text with the values for its placeholders. A value is a String, Long, Double, byte[] or null. A statement is built of
 * many small pieces, so they are only linked, and are written out once, when the text is first asked for.
 */
public final class Sql {
    public static final Sql EMPTY = of("");

    private static final String HOLE = "{}";

    private final String template;
    private final List<Sql> parts;
    private final List<@Nullable Object> values;

    /** Whether the template stands between the parts, and has no holes for them. */
    private final boolean separates;

    private @Nullable Whole whole;

    private record Whole(String text, List<@Nullable Object> bindings) {}

    public Sql(String text, List<@Nullable Object> bindings) {
        this(text, List.of(), bindings, false);
        this.whole = new Whole(text, bindings);
    }

    private Sql(String template, List<Sql> parts, List<@Nullable Object> values, boolean separates) {
        this.template = template;
        this.parts = parts;
        this.values = values;
        this.separates = separates;
    }

    /** Puts the parts where the template has <code>{}</code>. The template must be Basil's own text, never a user's. */
    public static Sql of(String template, Sql... parts) {
        return new Sql(template, Arrays.asList(parts), List.of(), false);
    }

    public static Sql bind(@Nullable Object value) {
        return new Sql("?", Collections.singletonList(value));
    }

    /** The one place where an identifier is quoted. */
    public static Sql name(String identifier) {
        return of('"' + identifier.replace("\"", "\"\"") + '"');
    }

    public static Sql names(Collection<String> identifiers) {
        return list(identifiers.stream().map(Sql::name));
    }

    /** A string constant, for the places where SQL takes no parameter or an index must recognise the expression. */
    public static Sql string(String value) {
        return of('\'' + value.replace("'", "''") + '\'');
    }

    public static Sql list(Stream<Sql> parts) {
        return join(", ", parts.toList());
    }

    /** The list must not change afterwards. */
    public static Sql join(String separator, List<Sql> parts) {
        return new Sql(separator, parts, List.of(), true);
    }

    /** The parts after a keyword, or nothing when there are none. */
    public static Sql clause(String keyword, List<Sql> parts) {
        return parts.isEmpty() ? EMPTY : of(" {} {}", of(keyword), join(", ", parts));
    }

    /** The same, without the pieces that it was built of. */
    public Sql flattened() {
        return new Sql(text(), bindings());
    }

    /** The same text, with a value for each parameter of its plan. */
    public Sql given(Function<Expression.Parameter, Sql> values) {
        List<@Nullable Object> bound = new ArrayList<>(bindings());
        bound.replaceAll(binding -> binding instanceof Expression.Parameter parameter
                ? values.apply(parameter).bindings().get(0)
                : binding);
        return new Sql(text(), bound);
    }

    public String text() {
        return whole().text();
    }

    public List<@Nullable Object> bindings() {
        return whole().bindings();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Sql sql && whole().equals(sql.whole());
    }

    @Override
    public int hashCode() {
        return whole().hashCode();
    }

    private Whole whole() {
        Whole known = whole;
        if (known == null) {
            StringBuilder text = new StringBuilder(parts.isEmpty() ? template.length() : 512);
            List<@Nullable Object> bindings = new ArrayList<>();
            write(text, bindings);
            known = new Whole(text.toString(), bindings);
            whole = known;
        }
        return known;
    }

    private void write(StringBuilder text, List<@Nullable Object> bindings) {
        if (!values.isEmpty()) {
            bindings.addAll(values);
        }
        int from = 0;
        for (int i = 0; i < parts.size(); i++) {
            if (separates) {
                text.append(i == 0 ? "" : template);
            } else {
                int hole = template.indexOf(HOLE, from);
                text.append(template, from, hole);
                from = hole + HOLE.length();
            }
            parts.get(i).write(text, bindings);
        }
        if (!separates) {
            text.append(from == 0 ? template : template.substring(from));
        }
    }
}
