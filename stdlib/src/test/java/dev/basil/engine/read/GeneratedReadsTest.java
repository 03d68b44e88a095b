package dev.basil.engine.read;

import static dev.basil.testing.Notation.query;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.Session;
import dev.basil.model.Model;
import dev.basil.model.RequestCallbacks;
import dev.basil.model.access.Caller;
import dev.basil.model.access.RuntimePermissions;
import dev.basil.plan.Viewer;
import dev.basil.testing.Backend;
import dev.basil.testing.DocsDatabase;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;
import net.jqwik.api.statistics.Statistics;
import net.jqwik.api.statistics.StatisticsReport;

class GeneratedReadsTest {
    private static final ObjectNode ROWS = Generators.rows();

    private static DocsDatabase sqlite;
    private static DocsDatabase postgres;

    @BeforeContainer
    static void fillBothDatabases() {
        List<String> inserts = ROWS.propertyStream()
                .flatMap(table -> table.getValue().valueStream().map(row -> insertSql(table.getKey(), row)))
                .toList();
        sqlite = new DocsDatabase(Backend.SQLITE);
        sqlite.execute(inserts);
        postgres = new DocsDatabase(Backend.POSTGRES);
        postgres.execute(inserts);
    }

    @AfterContainer
    static void closeBothDatabases() {
        sqlite.close();
        postgres.close();
    }

    @Property(tries = 500, seed = "1", edgeCases = EdgeCasesMode.NONE)
    @StatisticsReport(onFailureOnly = true)
    void aQueryGivesTheSameJsonOnBothDatabasesAndNoRowThatAPolicyRefuses(
            @ForAll("docPolicies") JsonNode docPolicy,
            @ForAll("teamPolicies") JsonNode teamPolicy,
            @ForAll("callers") Caller caller,
            @ForAll("requests") Generators.Request request) {
        PolicyOracle oracle = new PolicyOracle(ROWS, caller);
        Map<String, List<Integer>> allowed =
                Map.of("docs", oracle.allowedIds("docs", docPolicy), "teams", oracle.allowedIds("teams", teamPolicy));
        // Nobody may read members, which must not keep a policy from looking there.
        String rules = "{docs: {policy: {read: %s}}, teams: {policy: {read: %s}}, members: {policy: {}}}"
                .formatted(docPolicy, teamPolicy);

        JsonNode answer = readOnBoth(rules, caller, request);
        expectOnly(allowed, request.table(), answer);

        // An answer with no rows would pass so far, so a plain read must give every row that is allowed.
        assertThat(readOnBoth(rules, caller, new Generators.Request("docs", "select=id"))
                        .findValues("id"))
                .map(JsonNode::intValue)
                .isEqualTo(allowed.get("docs"));

        boolean telling = !answer.isEmpty()
                && allowed.get("docs").size() < ROWS.path("docs").size();
        Statistics.label("rows are given while others are refused")
                .collect(telling)
                .coverage(cases -> cases.check(true).percentage(share -> share > 40));
    }

    @Provide
    Arbitrary<JsonNode> docPolicies() {
        return Generators.docPolicies();
    }

    @Provide
    Arbitrary<JsonNode> teamPolicies() {
        return Generators.teamPolicies();
    }

    @Provide
    Arbitrary<Caller> callers() {
        return Generators.callers();
    }

    @Provide
    Arbitrary<Generators.Request> requests() {
        return Generators.requests();
    }

    private static JsonNode readOnBoth(String rules, Caller caller, Generators.Request request) {
        JsonNode answer = read(sqlite, rules, caller, request);
        // As text, so that the order of keys counts too.
        assertThat(read(postgres, rules, caller, request)).hasToString(answer.toString());
        return answer;
    }

    private static JsonNode read(DocsDatabase docs, String rules, Caller caller, Generators.Request request) {
        Model model = docs.model(rules);
        Viewer viewer = Viewer.of(caller, Viewer.AccessMode.SCRIPT, RequestCallbacks.NONE, RuntimePermissions.NONE);
        try (Session session = docs.database().session()) {
            return Json.parse(new RowReader(model, session, viewer)
                    .read(model.table(request.table()), query(request.query()))
                    .json());
        }
    }

    /** Checks the rows, those embedded in them at any depth, and that no count takes in more rows than are allowed. */
    private static void expectOnly(Map<String, List<Integer>> allowed, String table, JsonNode rows) {
        if (rows.isArray()) {
            rows.forEach(row -> expectOnly(allowed, table, row));
        } else if (rows.has("count")) {
            assertThat(rows.path("count").intValue())
                    .isLessThanOrEqualTo(allowed.get(table).size());
        } else if (rows.isObject()) {
            assertThat(allowed.get(table))
                    .as("the allowed %s", table)
                    .contains(rows.path("id").intValue());
            allowed.keySet().forEach(embedded -> expectOnly(allowed, embedded, rows.path(embedded)));
        }
    }

    private static String insertSql(String table, JsonNode row) {
        return "INSERT INTO %s (%s) VALUES (%s)"
                .formatted(
                        table,
                        String.join(", ", Json.keys(row)),
                        row.valueStream()
                                .map(JsonNode::toString)
                                .collect(joining(", "))
                                .replace('"', '\''));
    }
}
