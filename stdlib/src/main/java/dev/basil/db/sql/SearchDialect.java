package dev.basil.db.sql;

import dev.basil.plan.Filter;
import dev.basil.schema.catalog.SearchIndex;
import java.util.List;
import java.util.stream.Stream;

/** The SQL of text search and its indexes, which differs between the databases in every part. */
public interface SearchDialect {
    /** Renders one of the operators such as {@code fts}, without regard to any index. */
    Sql operator(Sql document, Filter.Search search);

    /** Works like {@link #operator}, for a stored row of the index's table, and uses the index if that gives the same rows. */
    Sql indexedOperator(Sql document, Filter.Search search, SearchIndex index, String alias);

    /** Tests whether the text has some form of each of the words that is not a stop word. It is false if there is none. */
    Sql hasWords(Sql text, List<String> words);

    /** Works like {@link #hasWords} on the indexed columns of a stored row, and uses the index. */
    Sql indexHasWords(SearchIndex index, String alias, List<String> words);

    /** Renders a whole number that grows with each occurrence of the words in the text, though by less each time. */
    Sql score(Sql text, List<String> words);

    /** Returns the statements that build the index over the table's rows, and keep it up to date. It must not exist. */
    List<Sql> createIndex(SearchIndex index);

    /** Returns the statements that remove whatever exists of an index. */
    List<Sql> dropIndex(String name);

    /** Returns a query for the name of each column that an existing index covers. */
    Sql indexedColumnsQuery(String name);

    /** Joins the values of a row's columns into the one text that is searched. */
    static Sql concatenate(Stream<Sql> values) {
        return Sql.join(
                " || ' ' || ",
                values.map(value -> Sql.of("coalesce({}, '')", value)).toList());
    }
}
