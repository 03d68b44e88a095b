package dev.basil.plan;

import dev.basil.query.Condition;
import dev.basil.schema.catalog.SearchIndex;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Words;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Plans the text searches of one table. */
record SearchPlanner(TableScope scope) {
    private static final int MAX_CHARACTERS = 500;
    private static final int MAX_WORDS = 32;

    /** Plans a search of the indexed columns as the viewer reads them, so that nothing can match text that is hidden. */
    Filter.HasWords plan(Condition.Search search) {
        SearchIndex index = scope.table()
                .searchIndex()
                .orElseThrow(
                        () -> ErrorCode.SITE.failure(scope.table().name() + ".search needs the table option search"));
        String text = search.text().substring(0, Math.min(search.text().length(), MAX_CHARACTERS));
        return new Filter.HasWords(
                index,
                index.columns().stream().map(scope::readable).toList(),
                Words.of(text).stream().distinct().limit(MAX_WORDS).toList());
    }

    /** Returns the order that puts the best match first, if every row must meet a search. */
    Stream<ReadPlan.Sort> bestFirst(Condition where) {
        if (where instanceof Condition.And and) {
            return and.conditions().stream().flatMap(this::bestFirst);
        }
        return where instanceof Condition.Search search
                ? Stream.of(new ReadPlan.Sort(new Expression.Relevance(plan(search)), true, false, false))
                : Stream.empty();
    }

    /** Returns the index that covers the field, or null unless it is an indexed column that no rule masks. */
    @Nullable
    SearchIndex indexOf(Expression field) {
        return scope.table()
                .searchIndex()
                .filter(index -> field instanceof Expression.ColumnRef ref
                        && ref.alias().equals(scope.alias())
                        && index.columns().contains(ref.column().name()))
                .orElse(null);
    }
}
