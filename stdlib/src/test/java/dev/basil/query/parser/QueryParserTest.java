package dev.basil.query.parser;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.query.Grammar;
import dev.basil.query.Window;
import dev.basil.util.error.Failure;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class QueryParserTest {
    private static final List<String> TOKENS = List.of(
            "a",
            "b",
            "é",
            "0",
            "-1",
            "99999999999999999999",
            ".",
            ",",
            "(",
            ")",
            "{",
            "}",
            "\"",
            "\\",
            "*",
            ":",
            "::",
            "!",
            "->",
            "->>",
            "...",
            " ",
            "\0",
            "not.",
            "and(",
            "or(",
            "eq.",
            "in.(",
            "is.",
            "null",
            "like(any).",
            "fts(",
            "cs.",
            "desc",
            "nullsfirst",
            "inner",
            "count()",
            ".sum()",
            "a.eq.1",
            "b(a)");

    @Provide
    Arbitrary<String> soup() {
        return Arbitraries.of(TOKENS).list().ofMaxSize(8).map(tokens -> String.join("", tokens));
    }

    @Provide
    Arbitrary<List<Param>> params() {
        Arbitrary<String> names = Arbitraries.oneOf(
                Arbitraries.of("select", "order", "limit", "offset", "or", "not.and", "a", "a->b", "b.a", "b.order"),
                soup());
        return Combinators.combine(names, soup())
                .as(Param::new)
                .list()
                .ofMinSize(1)
                .ofMaxSize(2);
    }

    @Provide
    Arbitrary<Param> damaged() {
        Arbitrary<Param> sound = Arbitraries.of(
                new Param("select", "x:a->b->>0::text,b!inner(a,...c(*)),a.sum()"),
                new Param("order", "a->b.desc.nullslast,b(a).asc"),
                new Param("or", "(a.eq.1,not.and(b.in.(1,\"x,y\"),a.like(any).{a,b}))"),
                new Param("a->0", "not.fts(english).x"));
        return Combinators.combine(
                        sound, Arbitraries.integers().between(0, 60), Arbitraries.of(TOKENS), Arbitraries.of(0, 1, 60))
                .as((param, place, token, cut) -> {
                    String text = param.value();
                    int at = place % text.length();
                    return new Param(
                            param.name(),
                            text.substring(0, at) + token + text.substring(Math.min(text.length(), at + cut)));
                });
    }

    @Property(seed = "1", tries = 3000)
    void anyParametersAreParsedOrRefusedWithA4xx(@ForAll("params") List<Param> params) {
        assertThat(statusOf(params)).isIn(200, 400, 416);
    }

    @Property(seed = "1", tries = 3000)
    void aDamagedParameterIsParsedOrRefusedWithA400(@ForAll("damaged") Param param) {
        assertThat(statusOf(List.of(param))).isIn(200, 400);
    }

    @Property(seed = "1", tries = 100)
    void limitAndOffsetMakeTheWindow(@ForAll @IntRange(min = 0) int offset, @ForAll @IntRange(min = 0) int limit) {
        assertThat(QueryParser.window(List.of(new Param("limit", "" + limit), new Param("offset", "" + offset))))
                .isEqualTo(new Window(offset, limit));
    }

    @Test
    void deepNestingIsRefusedBeforeTheStackOverflows() {
        int depth = 20_000;
        assertThat(List.of(
                        new Param("or", "(" + "or(".repeat(depth) + "a.eq.1" + ")".repeat(depth + 1)),
                        new Param("select", "a(".repeat(depth) + "b" + ")".repeat(depth)),
                        new Param("a" + "->b".repeat(depth), "eq.1"),
                        new Param("a.".repeat(depth) + "b", "eq.1"),
                        new Param("a", "not.".repeat(depth) + "eq.1")))
                .allMatch(param -> statusOf(List.of(param)) == 400);
    }

    private static int statusOf(List<Param> params) {
        try {
            QueryParser.parse(params, Grammar.STANDARD);
            return 200;
        } catch (Failure failure) {
            return failure.status();
        }
    }
}
