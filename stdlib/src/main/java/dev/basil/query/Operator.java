package dev.basil.query;

import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The comparisons, under their PostgREST names. */
public enum Operator {
    EQ(Family.ORDERING, "="),
    NEQ(Family.ORDERING, "<>"),
    GT(Family.ORDERING, ">"),
    GTE(Family.ORDERING, ">="),
    LT(Family.ORDERING, "<"),
    LTE(Family.ORDERING, "<="),
    ISDISTINCT(Family.ORDERING, "IS DISTINCT FROM"),
    IN(Family.MEMBERSHIP, "IN"),
    IS(Family.IDENTITY, "IS"),
    LIKE(Family.PATTERN, "LIKE"),
    ILIKE(Family.PATTERN, "ILIKE"),
    MATCH(Family.PATTERN, "~"),
    IMATCH(Family.PATTERN, "~*"),
    CS(Family.CONTAINMENT, "@>"),
    CD(Family.CONTAINMENT, "<@"),
    OV(Family.CONTAINMENT, "&&"),
    SL(Family.RANGE, "<<"),
    SR(Family.RANGE, ">>"),
    NXR(Family.RANGE, "&<"),
    NXL(Family.RANGE, "&>"),
    ADJ(Family.RANGE, "-|-"),
    FTS(Family.SEARCH, "to_tsquery"),
    PLFTS(Family.SEARCH, "plainto_tsquery"),
    PHFTS(Family.SEARCH, "phraseto_tsquery"),
    WFTS(Family.SEARCH, "websearch_to_tsquery");

    /** Operators of one family take the same kinds of column and value. */
    public enum Family {
        ORDERING,
        MEMBERSHIP,
        IDENTITY,
        PATTERN,
        CONTAINMENT,
        RANGE,
        SEARCH
    }

    private static final Map<String, Operator> BY_WORD =
            Stream.of(values()).collect(Collectors.toUnmodifiableMap(Operator::word, operator -> operator));

    private final Family family;
    private final String postgres;

    Operator(Family family, String postgres) {
        this.family = family;
        this.postgres = postgres;
    }

    public static Optional<Operator> named(String word) {
        return Optional.ofNullable(BY_WORD.get(word));
    }

    public static Set<String> words() {
        return BY_WORD.keySet();
    }

    public String word() {
        return name().toLowerCase(Locale.ROOT);
    }

    public Family family() {
        return family;
    }

    /** PostgreSQL's operator, or for a search the function that parses its query. */
    public String postgres() {
        return postgres;
    }

    /** Whether {@code (any)} and {@code (all)} apply. */
    public boolean isQuantifiable() {
        return family == Family.PATTERN || (family == Family.ORDERING && this != ISDISTINCT);
    }
}
