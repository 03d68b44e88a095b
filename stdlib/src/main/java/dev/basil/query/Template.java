package dev.basil.query;

import dev.basil.schema.catalog.DataType;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Defines an operator as SQL, in which <code>{column}</code> stands for the column and <code>{1}</code>,
 * <code>{2}</code> and so on stand for the bound values.
 *
 * @param extension the database extension that the operator needs, if any
 * @param values the type of each value, where {@link #OF_COLUMN} means the column's own type
 * @param measures whether the SQL computes a number; if so, a filter takes one more value, the number's upper bound
 * @param forms the SQL for each kind of column; the first form that fits the column is used
 */
public record Template(@Nullable String extension, List<DataType> values, boolean measures, List<Form> forms) {
    public static final DataType OF_COLUMN = DataType.of(DataType.Kind.OTHER, "");
    public static final Pattern PLACEHOLDER = Pattern.compile("\\{(column|srid|\\d)}");

    /** {@code sqlByDatabase} is keyed by names such as {@link #POSTGRES}, and has no entry for a database that lacks the operator. */
    public record Form(Predicate<DataType> fits, Map<String, String> sqlByDatabase) {
        public static final String POSTGRES = "postgres";
        public static final String SQLITE = "sqlite";
    }

    public Optional<Form> formFor(DataType column) {
        return forms.stream().filter(form -> form.fits().test(column)).findFirst();
    }
}
