package dev.basil.db.sql;

import static java.util.Objects.requireNonNull;

import dev.basil.plan.Expression;
import dev.basil.plan.Filter;
import dev.basil.schema.catalog.Relation;
import java.util.function.Function;

/** Renders text searches. Each has a form that tests any row, and one that finds stored rows in their table's index. */
record SearchRenderer(SearchDialect dialect, Function<Expression, Sql> expressions) {
    /**
     * Marks the searches of a WHERE clause that the table's index can answer. Nothing under a NOT is marked, since an index
     * gives false where an operator gives NULL.
     */
    static Filter usingIndex(Relation table, String alias, Filter filter) {
        return table.indexes().stream().anyMatch(Relation.Index::isForSearch) ? marked(alias, filter) : filter;
    }

    Sql of(Filter filter) {
        if (filter instanceof Filter.Indexed indexed) {
            return indexed(indexed.alias(), indexed.search());
        }
        if (filter instanceof Filter.HasWords search) {
            return dialect.hasWords(text(search), search.words());
        }
        Filter.Search search = (Filter.Search) filter;
        return dialect.operator(expressions.apply(search.document()), search);
    }

    /** The score is a whole number, so the fraction that favours a shorter text only breaks ties. */
    Sql relevance(Filter.HasWords search) {
        Sql text = text(search);
        return Sql.of("({} + 1.0 / (2 + length({})))", dialect.score(text, search.words()), text);
    }

    /** The index holds the text that field rules hide, so under such rules its rows are tested again. */
    private Sql indexed(String alias, Filter filter) {
        if (filter instanceof Filter.HasWords search) {
            Sql found = dialect.indexHasWords(search.index(), alias, search.words());
            return search.values().stream().allMatch(Expression.ColumnRef.class::isInstance)
                    ? found
                    : Sql.of("({} AND {})", found, of(search));
        }
        Filter.Search search = (Filter.Search) filter;
        return dialect.indexedOperator(
                expressions.apply(search.document()), search, requireNonNull(search.index()), alias);
    }

    private Sql text(Filter.HasWords search) {
        return SearchDialect.concatenate(search.values().stream().map(expressions));
    }

    private static Filter marked(String alias, Filter filter) {
        if (filter instanceof Filter.And and) {
            return new Filter.And(
                    and.filters().stream().map(part -> marked(alias, part)).toList());
        }
        if (filter instanceof Filter.Or or) {
            return new Filter.Or(
                    or.filters().stream().map(part -> marked(alias, part)).toList());
        }
        boolean covered =
                filter instanceof Filter.HasWords || (filter instanceof Filter.Search search && search.index() != null);
        return covered ? new Filter.Indexed(alias, filter) : filter;
    }
}
