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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Caches each model's statements by {@link PlanKey}, so that a request only has to supply its values. */
final class PlanCache {
    /**
     * The limit on the combined length of one model's keys, SQL and bound values. It allows about a thousand typical
     * entries, or some ten megabytes.
     */
    private static final int MAX_CHARACTERS = 1 << 20;

    private static final Cache<Model, Cache<PlanKey, Entry>> BY_MODEL =
            Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();

    private PlanCache() {}

    /** A cache entry. Its statement is null if reads with this key must each be planned with their values. */
    private record Entry(@Nullable PageStatement statement, Parameters parameters, int characters) {}

    static PageStatement statement(Model model, Viewer viewer, Table table, Read read, Dialect dialect) {
        ExtractedValues extracted = new ExtractedValues();
        Entry entry = PlanKey.of(table, read, viewer, extracted)
                .map(planKey -> entryFor(model, planKey, dialect))
                .orElse(null);
        PageStatement shared = entry == null ? null : entry.statement();
        Optional<PageStatement> given = entry == null || shared == null
                ? Optional.empty()
                : entry.parameters().given(extracted, viewer).map(shared::given);
        return given.orElseGet(
                () -> PageStatement.of(new Planner(model, viewer), table, Source.of(table), read, dialect));
    }

    private static Entry entryFor(Model model, PlanKey planKey, Dialect dialect) {
        Cache<PlanKey, Entry> entries = BY_MODEL.get(
                model,
                added -> Caffeine.newBuilder()
                        .maximumWeight(MAX_CHARACTERS)
                        .weigher((PlanKey key, Entry value) -> value.characters())
                        .executor(Runnable::run)
                        .build());
        Entry known = entries.getIfPresent(planKey);
        if (known == null) {
            known = plan(model, planKey, dialect);
            entries.put(planKey, known);
        }
        return known;
    }

    /**
     * Plans the entry for a key. A failure is not reported here: an invalid read fails again when it is planned with
     * its values.
     */
    private static Entry plan(Model model, PlanKey planKey, Dialect dialect) {
        Parameters parameters = new Parameters();
        Table table = planKey.table();
        int characters = planKey.read().toString().length()
                + table.visibility().toString().length()
                + planKey.viewer().caller().roles().toString().length();
        try {
            PageStatement statement = PageStatement.of(
                    new Planner(model, planKey, parameters), table, Source.of(table), planKey.read(), dialect);
            Stream<Sql> alternative = statement.alternative().stream()
                    .flatMap(other -> Stream.concat(other.probes().stream(), Stream.of(other.scan())));
            int sql = Stream.concat(Stream.of(statement.sql()), alternative)
                    .mapToInt(PlanCache::weightOf)
                    .sum();
            return new Entry(statement, parameters, characters + sql);
        } catch (Failure unshareable) {
            return new Entry(null, parameters, characters);
        }
    }

    /** A constant counts four times: the plan holds it as well as the SQL, and a list takes an object per item. */
    private static int weightOf(Sql sql) {
        return sql.text().length()
                + sql.bindings().stream()
                        .mapToInt(value -> value instanceof String text ? 4 * text.length() : 0)
                        .sum();
    }
}
