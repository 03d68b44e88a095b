package dev.basil.sql;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** SQL text with the values for its placeholders. A value is a String, Long, Double, byte[] or null. */
public record Sql(String text, List<@Nullable Object> bindings) {
    public static final Sql EMPTY = of("");

    /** Puts the parts where the template has <code>{}</code>. The template must be Basil's own text, never a user's. */
    public static Sql of(String template, Sql... parts) {
        if (parts.length == 0) {
            return new Sql(template, List.of());
        }
        StringBuilder text = new StringBuilder();
        List<@Nullable Object> bindings = new ArrayList<>();
        int from = 0;
        for (Sql part : parts) {
            int hole = template.indexOf("{}", from);
            text.append(template, from, hole).append(part.text);
            bindings.addAll(part.bindings);
            from = hole + 2;
        }
        return new Sql(text.append(template, from, template.length()).toString(), bindings);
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

    public static Sql join(String separator, List<Sql> parts) {
        StringJoiner text = new StringJoiner(separator);
        List<@Nullable Object> bindings = new ArrayList<>();
        for (Sql part : parts) {
            text.add(part.text);
            bindings.addAll(part.bindings);
        }
        return new Sql(text.toString(), bindings);
    }

    /** The parts after a keyword, or nothing when there are none. */
    public static Sql clause(String keyword, List<Sql> parts) {
        return parts.isEmpty() ? EMPTY : of(" " + keyword + " {}", join(", ", parts));
    }
}
