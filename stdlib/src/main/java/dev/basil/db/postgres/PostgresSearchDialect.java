package dev.basil.db.postgres;

import dev.basil.db.sql.SearchDialect;
import dev.basil.db.sql.Sql;
import dev.basil.plan.Filter;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.SearchIndex;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Text search with one GIN index on expressions: the columns together, and each by itself for the operators. The planner uses
 * the index wherever a query has the same expression.
 *
 * @param indexLanguageIsDefault whether an operator that names no language means that of the indexes
 */
record PostgresSearchDialect(boolean indexLanguageIsDefault) implements SearchDialect {
    private static final Sql LANGUAGE = Sql.string(SearchIndex.LANGUAGE);

    /** Punctuation, symbols and emoji. With them, PostgreSQL would take a path or an address for one word, and skip HTML tags. */
    private static final Sql SEPARATORS = Sql.string("[[:punct:]\\u2000-\\u2BFF\\U0001F000-\\U0001FAFF]");

    @Override
    public Sql operator(Sql document, Filter.Search search) {
        return operator(document, search, search.language());
    }

    @Override
    public Sql indexedOperator(Sql document, Filter.Search search, SearchIndex index, String alias) {
        return operator(
                document,
                search,
                search.language() == null && indexLanguageIsDefault ? SearchIndex.LANGUAGE : search.language());
    }

    @Override
    public Sql hasWords(Sql text, List<String> words) {
        return Sql.of("{} @@ {}", vector(text), allOf(words));
    }

    /**
     * The planner expects any rare word in one row of 200, and in a large table it would start parallel workers, which takes
     * many times as long as the search. A call that only the leader process may make prevents that.
     */
    @Override
    public Sql indexHasWords(SearchIndex index, String alias, List<String> words) {
        Sql text = SearchDialect.concatenate(
                index.columns().stream().map(column -> Sql.of(alias + ".{}", Sql.name(column))));
        return Sql.of("({} AND pg_backend_pid() <> 0)", hasWords(text, words));
    }

    /** The words become alternatives, because PostgreSQL ranks a conjunction by how close its words are and not how frequent. */
    @Override
    public Sql score(Sql text, List<String> words) {
        return Sql.of(
                "round(1e6 * ts_rank({}, (SELECT CAST(replace(CAST({} AS text), '&', '|') AS tsquery))))",
                vector(text),
                allOf(words));
    }

    /** Until the table is analyzed, the planner knows nothing of how rare a word is. */
    @Override
    public List<Sql> createIndex(SearchIndex index) {
        Sql together = vector(SearchDialect.concatenate(index.columns().stream().map(Sql::name)));
        Sql each = Sql.list(
                index.columns().stream().map(column -> Sql.of("to_tsvector({}, {})", LANGUAGE, Sql.name(column))));
        Sql table = Sql.name(index.table());
        return List.of(
                Sql.of(
                        "CREATE INDEX {} ON {} USING gin (\n  {},\n  {}\n)",
                        Sql.name(index.name()),
                        table,
                        together,
                        each),
                Sql.of("ANALYZE {}", table));
    }

    @Override
    public List<Sql> dropIndex(String name) {
        return List.of(Sql.of("DROP INDEX IF EXISTS {}", Sql.name(name)));
    }

    @Override
    public Sql indexedColumnsQuery(String name) {
        return Sql.of(
                "SELECT DISTINCT attname FROM pg_depend JOIN pg_attribute ON attrelid = refobjid AND attnum = refobjsubid"
                        + " WHERE classid = CAST('pg_class' AS regclass) AND objid = CAST({} AS regclass)",
                Sql.bind(Sql.name(name).text()));
    }

    private static Sql operator(Sql document, Filter.Search search, @Nullable String named) {
        Sql language = named == null ? Sql.EMPTY : Sql.of("{}, ", Sql.string(named));
        Sql words = search.document().type().is(DataType.Kind.TSVECTOR)
                ? document
                : Sql.of("to_tsvector({}{})", language, document);
        return Sql.of("{} @@ " + search.syntax().postgres() + "({}{})", words, language, Sql.bind(search.query()));
    }

    private static Sql vector(Sql text) {
        return Sql.of("to_tsvector({}, regexp_replace({}, {}, ' ', 'g'))", LANGUAGE, text, SEPARATORS);
    }

    private static Sql allOf(List<String> words) {
        return Sql.of("plainto_tsquery({}, {})", LANGUAGE, Sql.bind(String.join(" ", words)));
    }
}
