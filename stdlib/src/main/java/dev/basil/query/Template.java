package dev.basil.query;

import dev.basil.schema.catalog.DataType;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What an operator means, as SQL with <code>{column}</code> where the column goes and <code>{1}</code>, <code>{2}</code> and so
 * on where its values are bound.
 *
 * @param extension what the database must have, if anything
 * @param values the type of each; {@link #OF_COLUMN} for the column's own
 * @param measures whether it gives a number. As a filter it then takes one more value, the most that the number may be.
 * @param forms the SQL for each kind of column, of which the first that fits counts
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
