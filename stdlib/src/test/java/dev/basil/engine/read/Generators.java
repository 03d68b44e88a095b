package dev.basil.engine.read;

import static dev.basil.testing.Notation.json;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.model.access.Caller;
import dev.basil.testing.Notation;
import java.util.Random;
import java.util.function.Function;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;

/** Generates rows, policies and queries for the tables of {@link DocsDatabase}. */
final class Generators {
    private static final int DEPTH = 3;

    /** A read of a table, as a URL's query string. Every row that it gives has its id, unless it aggregates. */
    record Request(String table, String query) {}

    private Generators() {}

    /** The rows of each table, parents first. Every column but the key has NULLs, and the last team has no docs. */
    static ObjectNode rows() {
        Random random = new Random(1);
        Function<String, JsonNode> oneOf = choices -> {
            JsonNode all = json("[null, " + choices + "]");
            return all.get(random.nextInt(all.size()));
        };
        ObjectNode rows = (ObjectNode) json("""
                {teams: [{id: 1, name: 'red'}, {id: 2, name: 'blue'}, {id: 3, name: null}, {id: 4, name: 'Red'}],
                 members: [{id: 1, team_id: 1, who: 'ann'}, {id: 2, team_id: 2, who: 'ann'}, {id: 3, team_id: 2, who: 'bob'},
                           {id: 4, team_id: 3, who: null}, {id: 5, team_id: null, who: 'bob'}]}""");
        ArrayNode docs = rows.putArray("docs");
        for (int id = 1; id <= 40; id++) {
            ObjectNode doc = docs.addObject().put("id", id);
            doc.set("team_id", oneOf.apply("1, 2, 3"));
            doc.set("owner", oneOf.apply("'ann', 'bob', 'cat'"));
            doc.set("title", oneOf.apply("'plan', 'Plan', 'été', '', '50%', '10'"));
            doc.set("score", oneOf.apply("-1, 0, 1, 2, 3"));
            doc.set("done", oneOf.apply("true, false"));
        }
        return rows;
    }

    static Arbitrary<Caller> callers() {
        return Arbitraries.of(
                        "{sub: 'ann', role: 'user', team: 1}",
                        "{sub: 'bob', role: 'editor', team: 2}",
                        "{sub: 'cat', role: 'user'}",
                        "{}")
                .map(claims -> Caller.of(json(claims)));
    }

    static Arbitrary<JsonNode> docPolicies() {
        Arbitrary<String> comparisons = Arbitraries.oneOf(
                comparison("owner", "['claim', 'sub']", "['value', 'bob']"),
                comparison("team_id", "['claim', 'team']", "['value', 2]"),
                comparison("score", "['value', 1]", "['column', 'team_id']"),
                Arbitraries.of(
                        "['is', 'owner', ['value', null], {}]",
                        "['is', 'done', ['value', true], {}]",
                        "['is', 'done', ['value', false], {}]",
                        "['in', 'score', ['value', [0, 3]], {}]",
                        "['in', 'score', ['value', [1, null]], {}]",
                        "['in', 'score', ['value', []], {}]",
                        "['hasRole', ['editor']]"));
        return policies(Arbitraries.oneOf(comparisons, comparisons, membership("team_id", "['outer', 'owner']")), DEPTH)
                .map(Notation::json);
    }

    static Arbitrary<JsonNode> teamPolicies() {
        return policies(
                        Arbitraries.oneOf(comparison("name", "['value', 'red']"), membership("id", "['value', 'bob']")),
                        1)
                .map(Notation::json);
    }

    static Arbitrary<Request> requests() {
        Arbitrary<String> ofDocs = Arbitraries.of(
                "*", "id,title,done", "id,teams(*)", "id,teams!inner(id)", "id,teams(id,docs(id,owner))");
        Arbitrary<String> ofTeams = Arbitraries.of("id,docs(*)", "id,name,docs!inner(id,teams(id))");
        Arbitrary<String> aggregates =
                Arbitraries.of("count(),score.sum(),title.min()", "owner,count(),score.max()&order=owner");
        return Arbitraries.oneOf(
                Combinators.combine(ofDocs, clauses(""))
                        .as((select, clauses) -> new Request("docs", "select=" + select + clauses)),
                Combinators.combine(ofTeams, clauses("docs."))
                        .as((select, clauses) -> new Request("teams", "select=" + select + clauses)),
                Combinators.combine(aggregates, filters(DEPTH))
                        .as((select, filter) -> new Request("docs", "select=" + select + "&and=(" + filter + ")")));
    }

    private static Arbitrary<String> comparison(String column, String... operands) {
        return Combinators.combine(Arbitraries.of("eq", "neq", "lt", "gte"), Arbitraries.of(operands))
                .as((operator, operand) -> "['%s', '%s', %s, {}]".formatted(operator, column, operand));
    }

    /** An {@code op.exists} on members. Most are tied to the row's team by equality, for which the planner adds an IN. */
    private static Arbitrary<String> membership(String teamColumn, String someone) {
        String sameTeam = "['eq', 'team_id', ['outer', '" + teamColumn + "'], {}]";
        Arbitrary<String> inner = policies(
                Arbitraries.oneOf(
                        comparison("who", "['claim', 'sub']", someone),
                        comparison("team_id", "['outer', '" + teamColumn + "']")),
                1);
        Arbitrary<String> tied = inner.map(condition -> "['and', [" + sameTeam + ", " + condition + "]]");
        return Arbitraries.oneOf(tied, tied, inner).map(condition -> "['exists', 'members', " + condition + "]");
    }

    private static Arbitrary<String> policies(Arbitrary<String> leaves, int depth) {
        if (depth == 0) {
            return leaves;
        }
        Arbitrary<String> members = policies(leaves, depth - 1);
        return Arbitraries.oneOf(
                leaves,
                members.map(member -> "['not', " + member + "]"),
                Combinators.combine(Arbitraries.of("and", "or"), members, members)
                        .as((word, left, right) -> "['%s', [%s, %s]]".formatted(word, left, right)));
    }

    /** A filter, an order and a window on docs, each of which may be absent. */
    private static Arbitrary<String> clauses(String prefix) {
        Arbitrary<String> order = Combinators.combine(
                        Arbitraries.of("owner", "title", "score", "done"),
                        Arbitraries.of("", ".desc", ".nullsfirst", ".desc.nullslast"))
                .as((column, direction) -> "&order=" + column + direction);
        return Combinators.combine(
                        filters(DEPTH).map(filter -> "&and=(" + filter + ")").optional(0.7),
                        order.optional(0.7),
                        Arbitraries.of("", "", "&limit=3", "&offset=1", "&limit=5&offset=2"))
                .as((filter, sort, window) ->
                        (filter.orElse("") + sort.orElse("") + window).replace("&", "&" + prefix));
    }

    private static Arbitrary<String> filters(int depth) {
        Arbitrary<String> leaves = Combinators.combine(
                        Arbitraries.of(
                                "owner.eq.ann",
                                "owner.isdistinct.bob",
                                "owner.in.(ann,cat)",
                                "owner.is.null",
                                "score.gt.0",
                                "score.lte.2",
                                "score.eq(any).{1,3}",
                                "team_id.neq.2",
                                "done.is.true",
                                "done.eq.false",
                                "title.lt.a",
                                "title.like.p*",
                                "title.ilike.*T*",
                                "title.match.^[0-9]"),
                        Arbitraries.of(".", ".not."))
                .as((filter, separator) -> filter.replaceFirst("\\.", separator));
        if (depth == 0) {
            return leaves;
        }
        Arbitrary<String> members = filters(depth - 1);
        return Arbitraries.oneOf(
                leaves,
                Combinators.combine(Arbitraries.of("and", "or", "not.and", "not.or"), members, members)
                        .as((word, left, right) -> word + "(" + left + "," + right + ")"));
    }
}
