package dev.basil.engine.read;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.Sql;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.plan.ExtractedValues;
import dev.basil.plan.Parameters;
import dev.basil.plan.PlanKey;
import dev.basil.plan.Planner;
import dev.basil.plan.Source;
import dev.basil.plan.Viewer;
import dev.basil.query.Read;
import dev.basil.util.error.Failure;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Keeps the statement of each shape of read that a model has met, so that a request has only to give it its values. */
final class PlanCache {
    /** Of the shapes, their SQL and its values together. That is about a thousand usual ones, and some ten megabytes. */
    private static final int MOST_CHARACTERS = 1 << 20;

    private static final Cache<Model, Cache<PlanKey, Kept>> BY_MODEL =
            Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();

    private PlanCache() {}

    /** The statement is null for a shape that must be planned with its values. */
    private record Kept(@Nullable PageStatement statement, Parameters parameters, int characters) {}

    static PageStatement statement(Model model, Viewer viewer, Table table, Read read, Dialect dialect) {
        ExtractedValues slots = new ExtractedValues();
        Kept kept = PlanKey.of(table, read, viewer, slots)
                .map(shape -> kept(model, shape, dialect))
                .orElse(null);
        PageStatement shared = kept == null ? null : kept.statement();
        Optional<PageStatement> given = kept == null || shared == null
                ? Optional.empty()
                : kept.parameters().given(slots, viewer).map(values -> shared.given(values.andThen(dialect::literal)));
        return given.orElseGet(
                () -> PageStatement.of(new Planner(model, viewer), table, Source.of(table), read, dialect));
    }

    private static Kept kept(Model model, PlanKey shape, Dialect dialect) {
        Cache<PlanKey, Kept> shapes = BY_MODEL.get(
                model,
                added -> Caffeine.newBuilder()
                        .maximumWeight(MOST_CHARACTERS)
                        .weigher((PlanKey key, Kept value) -> value.characters())
                        .executor(Runnable::run)
                        .build());
        Kept known = shapes.getIfPresent(shape);
        if (known == null) {
            known = plan(model, shape, dialect);
            shapes.put(shape, known);
        }
        return known;
    }

    /** A shape that is at fault fails again when it is planned with its values, and is reported from there. */
    private static Kept plan(Model model, PlanKey shape, Dialect dialect) {
        Parameters parameters = new Parameters();
        Table table = shape.table();
        int characters =
                shape.read().toString().length() + table.visibility().toString().length();
        try {
            PageStatement statement = PageStatement.of(
                    new Planner(model, shape, parameters), table, Source.of(table), shape.read(), dialect);
            Sql sql = statement.sql();
            // A constant is held by the plan as well as by the SQL, and a list as an object for each item.
            int values = sql.bindings().stream()
                    .mapToInt(value -> value instanceof String text ? 4 * text.length() : 0)
                    .sum();
            return new Kept(statement, parameters, characters + sql.text().length() + values);
        } catch (Failure unshareable) {
            return new Kept(null, parameters, characters);
        }
    }
}
