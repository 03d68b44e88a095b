package dev.basil.db.sqlite;

import static java.util.Objects.requireNonNullElse;

import dev.basil.db.sql.SearchDialect;
import dev.basil.db.sql.Sql;
import dev.basil.plan.Expression;
import dev.basil.plan.Filter;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.SearchIndex;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Text search with PostgreSQL's stemmer, which runs in Java. An {@link Fts5Index} holds words as they are written, because other
 * programs that write to the file have no such stemmer. So a stem is looked up by the prefixes that its words can have.
 */
final class SqliteSearchDialect implements SearchDialect {
    private static final Set<String> LANGUAGES_WITH_KNOWN_PREFIXES = Set.of(SearchIndex.LANGUAGE, "simple");

    /** FTS5's parser has a small stack, so a query with more parentheses is answered without the index. */
    private static final int MAX_GROUPS = 16;

    private static final String LAST_CHARACTER = Character.toString(Character.MAX_CODE_POINT);

    @Override
    public Sql operator(Sql document, Filter.Search search) {
        // Parsed here as well, so that a bad query is refused even when no row is tested.
        parse(search);
        Sql text = search.document().type().is(DataType.Kind.JSON)
                ? Sql.of("(SELECT group_concat(atom, ' ') FROM json_tree({}) WHERE type = 'text')", document)
                : document;
        return Sql.of(
                "basil_search({}, {}, {}, {})",
                text,
                Sql.string(search.syntax().word()),
                Sql.bind(languageOf(search)),
                Sql.bind(search.query()));
    }

    /** The index gives the rows that could match, and the operator then tests each of them. */
    @Override
    public Sql indexedOperator(Sql document, Filter.Search search, SearchIndex index, String alias) {
        Sql test = operator(document, search);
        String column = ((Expression.ColumnRef) search.document()).column().name();
        return parse(search)
                .candidates()
                .filter(query -> LANGUAGES_WITH_KNOWN_PREFIXES.contains(
                        languageOf(search).toLowerCase(Locale.ROOT)))
                .filter(query -> query.chars().filter(c -> c == '(').count() <= MAX_GROUPS)
                .map(query ->
                        new Fts5Index(index.name()).matching(index, alias, Sql.bind(Fts5Index.inColumn(column, query))))
                .map(candidates -> Sql.of("({} AND {})", candidates, test))
                .orElse(test);
    }

    @Override
    public Sql hasWords(Sql text, List<String> words) {
        return Sql.of(
                "basil_search({}, 'plfts', {}, {})",
                text,
                Sql.string(SearchIndex.LANGUAGE),
                Sql.bind(String.join(" ", words)));
    }

    @Override
    public Sql indexHasWords(SearchIndex index, String alias, List<String> words) {
        Fts5Index fts = new Fts5Index(index.name());
        List<Sql> required = words.stream()
                .filter(word -> !stemOf(word).isEmpty())
                .map(word -> formsOf(word, fts))
                .toList();
        return required.isEmpty()
                ? Sql.of("FALSE")
                : fts.matching(index, alias, Sql.of("({})", Sql.join(" || ' AND ' || ", required)));
    }

    @Override
    public Sql score(Sql text, List<String> words) {
        return Sql.of("basil_score({}, {})", text, Sql.bind(String.join(" ", words)));
    }

    @Override
    public List<Sql> createIndex(SearchIndex index) {
        return new Fts5Index(index.name()).create(index);
    }

    @Override
    public List<Sql> dropIndex(String name) {
        return new Fts5Index(name).drop();
    }

    @Override
    public Sql indexedColumnsQuery(String name) {
        return new Fts5Index(name).columnsQuery();
    }

    /** Returns the one stem of a word in the indexes' language, which is empty for a stop word. */
    static String stemOf(String word) {
        return String.join(" ", Stemmer.named(SearchIndex.LANGUAGE).stems(word));
    }

    /** Renders the text of an FTS5 query for the word, or any indexed word that has the same stem. */
    private static Sql formsOf(String word, Fts5Index fts) {
        String stem = stemOf(word);
        List<Sql> parts = new ArrayList<>(List.of(Sql.bind("(" + Fts5Index.quote(word))));
        for (String prefix : Stemmer.hasForms(stem) ? Stemmer.englishPrefixes(stem) : List.<String>of()) {
            parts.add(Sql.of(
                    "(SELECT coalesce(group_concat(' OR \"' || term || '\"', ''), '') FROM {} WHERE term >= {} AND term <= {} AND basil_stem(term) = {})",
                    fts.terms(),
                    Sql.bind(prefix),
                    Sql.bind(prefix + LAST_CHARACTER),
                    Sql.bind(stem)));
        }
        return Sql.of("{} || ')'", Sql.join(" || ", parts));
    }

    private static TextSearch parse(Filter.Search search) {
        return TextSearch.of(search.syntax(), languageOf(search), search.query());
    }

    private static String languageOf(Filter.Search search) {
        return requireNonNullElse(search.language(), SearchIndex.LANGUAGE);
    }
}
