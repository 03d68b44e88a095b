package dev.basil.query;

import static java.util.Objects.requireNonNull;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A filter operator, identified by its name in a URL. The constants here are operators that PostgREST also has, and
 * {@link Operators} holds the full set.
 */
public final class Operator {
    public static final Operator EQ = new Operator("eq", Family.ORDERING, "=");
    public static final Operator NEQ = new Operator("neq", Family.ORDERING, "<>");
    public static final Operator GT = new Operator("gt", Family.ORDERING, ">");
    public static final Operator GTE = new Operator("gte", Family.ORDERING, ">=");
    public static final Operator LT = new Operator("lt", Family.ORDERING, "<");
    public static final Operator LTE = new Operator("lte", Family.ORDERING, "<=");
    public static final Operator ISDISTINCT = new Operator("isdistinct", Family.ORDERING, "IS DISTINCT FROM");
    public static final Operator IN = new Operator("in", Family.MEMBERSHIP, "IN");
    public static final Operator IS = new Operator("is", Family.IDENTITY, "IS");
    public static final Operator LIKE = new Operator("like", Family.PATTERN, "LIKE");
    public static final Operator ILIKE = new Operator("ilike", Family.PATTERN, "ILIKE");
    public static final Operator MATCH = new Operator("match", Family.PATTERN, "~");
    public static final Operator IMATCH = new Operator("imatch", Family.PATTERN, "~*");
    public static final Operator CS = new Operator("cs", Family.CONTAINMENT, "@>");
    public static final Operator CD = new Operator("cd", Family.CONTAINMENT, "<@");
    public static final Operator OV = new Operator("ov", Family.CONTAINMENT, "&&");

    static final List<Operator> POSTGREST = List.of(
            EQ,
            NEQ,
            GT,
            GTE,
            LT,
            LTE,
            ISDISTINCT,
            IN,
            IS,
            LIKE,
            ILIKE,
            MATCH,
            IMATCH,
            CS,
            CD,
            OV,
            new Operator("sl", Family.RANGE, "<<"),
            new Operator("sr", Family.RANGE, ">>"),
            new Operator("nxr", Family.RANGE, "&<"),
            new Operator("nxl", Family.RANGE, "&>"),
            new Operator("adj", Family.RANGE, "-|-"),
            new Operator("fts", Family.SEARCH, "to_tsquery"),
            new Operator("plfts", Family.SEARCH, "plainto_tsquery"),
            new Operator("phfts", Family.SEARCH, "phraseto_tsquery"),
            new Operator("wfts", Family.SEARCH, "websearch_to_tsquery"));

    private final String word;
    private final Family family;
    private final String postgres;
    private final @Nullable Template template;

    /** Operators of one family take the same kinds of column and value. */
    public enum Family {
        ORDERING,
        MEMBERSHIP,
        IDENTITY,
        PATTERN,
        /** Looks for plain text, in which no character is a wildcard. */
        SUBSTRING,
        CONTAINMENT,
        RANGE,
        SEARCH,
        /** Is defined entirely by its {@link Template}. */
        TEMPLATE
    }

    Operator(String word, Family family, String postgres) {
        this.word = word;
        this.family = family;
        this.postgres = postgres;
        this.template = null;
    }

    public Operator(String word, Template template) {
        this.word = word;
        this.family = Family.TEMPLATE;
        this.postgres = word;
        this.template = template;
    }

    public String word() {
        return word;
    }

    public Family family() {
        return family;
    }

    /**
     * Returns the PostgreSQL operator. For a text search, it returns the function that parses the search query. For a
     * substring test, it returns the LIKE pattern, with {@code ?} in place of the value.
     */
    public String postgres() {
        return postgres;
    }

    public Template template() {
        return requireNonNull(template, word);
    }

    /** Returns whether the operator computes a number, such as a distance, by which rows can also be ordered. */
    public boolean isMeasure() {
        return template != null && template.measures();
    }

    /** Returns whether the operator accepts the modifiers {@code (any)} and {@code (all)}. */
    public boolean isQuantifiable() {
        return family == Family.PATTERN
                || family == Family.SUBSTRING
                || (family == Family.ORDERING && this != ISDISTINCT);
    }

    @Override
    public String toString() {
        return word;
    }
}
