package dev.basil.reads;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.db.Database;
import dev.basil.db.sql.SelectRenderer;
import dev.basil.db.sql.Sql;
import dev.basil.model.Model;
import dev.basil.model.RequestCallbacks;
import dev.basil.model.Table;
import dev.basil.plan.Planner;
import dev.basil.plan.Viewer;
import dev.basil.query.Grammar;
import dev.basil.query.Query;
import dev.basil.query.parser.QueryParser;
import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.Events;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import dev.basil.web.http.UrlEncoding;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SearchTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.setting("graphql", "true")
                .module("tickets.js", """
                        const Ticket = schema.define("Ticket", {
                          id: schema.id(), subject: schema.string({ unique: true }), body: schema.string(), plain: schema.string(), owner: schema.string(),
                        });
                        export const Tickets = schema.table(Ticket, db, "tickets", { search: ["subject", "body"], softDelete: true });
                        export default api.resource(Tickets, { access: "public", realtime: true });""")
                .module("notes.js", """
                        const Note = schema.define("Note", {
                          book: schema.integer(), id: schema.string(), owner: schema.string(), rank: schema.string(),
                          secret: schema.string({ read: ["admin"] }), diary: schema.string({ read: { owner: caller.id } }),
                        });
                        export default api.resource(schema.table(Note, db, "notes", {
                          key: ["book", "id"], search: ["rank", "secret", "diary"], policy: { read: { book: 1 } },
                        }));""")
                .module("find.js", """
                        import { Tickets } from "./tickets.js";
                        export const get = api.public((req) => Tickets.query(req));
                        export const post = api.public((req) => Tickets.search(req.body.text, req.body.options));
                        export const put = api.public((req) => db.execute(req.body.sql));""")
                .module("custom.js", """
                        import { Tickets } from "./tickets.js";
                        export default api.resource(Tickets, { access: "public", params: { search: (owner) => ({ owner }) } });""");
    }

    @BeforeEach
    void fill() {
        site.sql("""
                DELETE FROM tickets; DELETE FROM notes;
                INSERT INTO tickets (id, subject, body, owner) VALUES
                  ('a', 'Paper jam', 'The printer stops after a long and rather dull afternoon', 'ann'),
                  ('b', 'Printers jamming', 'Every printer jams', 'bob'),
                  ('c', 'Printer', NULL, 'ann'),
                  ('d', 'Café e-mail', 'Dying skies🥰possibility: see docs/setup or ann@example.com', 'bob');
                INSERT INTO tickets (id, subject, deleted_at) VALUES ('z', 'printer jam', '2020-01-01T00:00:00+00:00');
                UPDATE tickets SET plain = body""");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            printer jam        | b a
            PRINTERS           | b c a
            the "paper" -stop* | a
            café mail          | d
            cafe               |
            die sky possible   | d
            setup example      | d
            print              |
            the                |
            ''                 |
            """)
    void rowsWithEveryWordComeBestFirst(String text, String expected) {
        List<String> ids = expected == null ? List.of() : List.of(expected.split(" "));
        for (String path : List.of("/api/tickets", "/rest/v1/tickets", "/api/find")) {
            assertThat(ids(http.get(path + "?search=" + UrlEncoding.encode(text))))
                    .as(path)
                    .isEqualTo(ids);
        }
        assertThat(ids(http.post("/api/find", "{text: " + Json.quote(text) + "}")))
                .isEqualTo(ids);
    }

    @Test
    void aSearchCombinesWithFiltersOrderCountsAndPaging() {
        assertThat(ids(http.get("/api/tickets?search=printer&owner=eq.ann"))).containsExactly("c", "a");
        assertThat(ids(http.get("/api/tickets?search=printer&order=id"))).containsExactly("a", "b", "c");
        assertThat(ids(http.get("/api/custom?search=bob"))).containsExactly("b", "d");
        Answer first = http.prefer("count=exact")
                .get("/api/tickets?search=printer&limit=2")
                .expectHeader("Content-Range", "0-1/3");
        assertThat(ids(http.get(first.header("Link").replaceAll("^<|>.*", "")))).containsExactly("a");
        http.post("/api/find", "{text: 'printer', options: {where: {owner: 'ann'}, select: 'id', limit: 1, offset: 1}}")
                .expect(200, "[{id: 'a'}]");
        http.post(
                        "/graphql",
                        "{query: '{ tickets(search: \"printer jam\") { id } ticketsAggregate(search: \"printer\") { count } }'}")
                .expect(200, "{data: {tickets: [{id: 'b'}, {id: 'a'}], ticketsAggregate: {count: 3}}}");
        http.patch("/api/tickets?search=paper&select=id", "{subject: 'Toner'}").expect(200, "[{id: 'a'}]");
    }

    @Test
    void onlyTextThatTheCallerMayReadMatches() {
        site.sql(
                "INSERT INTO notes VALUES (1, 'a', 'ann', 'open', 'salary', 'dream'), (1, 'b', 'bob', 'open', NULL, 'dream open'), (2, 'c', 'ann', 'open', NULL, NULL)");
        assertThat(ids(site.as("ann").get("/api/notes?search=open"))).containsExactly("b", "a");
        assertThat(ids(site.as("ann").get("/api/notes?search=open+dream"))).containsExactly("a");
        assertThat(ids(site.as("ann").get("/api/notes?diary=fts.dream"))).containsExactly("a");
        assertThat(ids(site.as("ann").get("/api/notes?search=salary"))).isEmpty();
        assertThat(ids(site.as("root", "admin").get("/api/notes?search=salary")))
                .containsExactly("a");
    }

    @Test
    void aSubscriptionGetsTheRowsThatMatch() {
        try (Events events = new Events(http, "/api/tickets?search=toner&select=id")) {
            http.post("/api/tickets", "[{id: 'm', subject: 'Fax'}, {id: 'n', subject: 'Toners'}]")
                    .expect(201);
            http.patch("/api/tickets/n", "{subject: 'Ink'}").expect(200);
            events.expect("insert", "{id: 'n'}").expect("leave", "{id: 'n'}");
        }
    }

    @Test
    void aDeeplyNestedOperatorStillAnswers() {
        assertThat(ids(http.get("/api/tickets?body=fts." + "(x|y1%26".repeat(30) + "z" + ")".repeat(30) + "|jam")))
                .containsExactly("b");
    }

    @Test
    void theIndexFollowsRawSql() {
        site.sql("UPDATE tickets SET id = 'e', body = 'scanner' WHERE id = 'c'; DELETE FROM tickets WHERE id = 'a'");
        site.sql(
                backend == Backend.SQLITE
                        ? "REPLACE INTO tickets (id, subject) VALUES ('b', 'Fax'), ('f', 'Café e-mail'); VACUUM"
                        : "DELETE FROM tickets WHERE id IN ('b', 'd'); INSERT INTO tickets (id, subject) VALUES ('b', 'Fax'), ('f', 'Café e-mail')");
        assertThat(http.put("/api/find", "{sql: \"INSERT INTO tickets (id, subject) VALUES ('d', 'Fax machine')\"}")
                        .expect(200)
                        .text())
                .matches("\\D*1\\D*");
        Map.of(
                        "printer scanner",
                        List.of("e"),
                        "jam",
                        List.of(),
                        "fax",
                        List.of("b", "d"),
                        "café",
                        List.of("f"),
                        "sky",
                        List.of())
                .forEach((text, ids) -> assertThat(ids(http.get("/api/tickets?search=" + text)))
                        .as(text)
                        .isEqualTo(ids));
    }

    @Test
    void anyTextIsAValidSearch() {
        List<String> pieces = List.of(
                "\"",
                "'",
                "*",
                "-",
                "(",
                ")",
                ":",
                "&",
                "|",
                "!",
                "\\",
                "%",
                "^",
                "{}",
                "?",
                " ",
                " OR ",
                " NEAR ",
                "\0",
                "🥰",
                "\u0301",
                "İ",
                "ς",
                "e",
                "y",
                "printer",
                "1e9",
                "漢字",
                "x".repeat(3000));
        Random random = new Random(16);
        for (int n = 0; n < 100; n++) {
            String text = random.ints(random.nextInt(8), 0, pieces.size())
                    .mapToObj(pieces::get)
                    .collect(joining());
            http.get("/api/tickets?search=" + UrlEncoding.encode(text)).expect(200);
            site.as("ann").get("/api/notes?search=" + UrlEncoding.encode(text)).expect(200);
        }
        http.post(
                        "/api/find",
                        "{text: '"
                                + IntStream.range(0, 50_000)
                                        .mapToObj(n -> "w" + n)
                                        .collect(joining(" ")) + "'}")
                .expect(200, "[]");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "fts.printers",
                "fts.pr:*",
                "fts.jam|die",
                "fts.printer%26!jam",
                "fts.!jam",
                "fts.printer<->jam",
                "fts.the",
                "plfts.sky dying",
                "plfts.possible",
                "phfts(english).stops after a long",
                "wfts.jam or -printer",
                "wfts.\"printer stops\" or setup",
                "not.fts.jam",
                "fts(simple).jams",
                "fts(french).jam"
            })
    void anOperatorGivesTheSameRowsWithTheIndex(String filter) {
        assertThat(ids(http.get("/api/tickets?body=" + filter)))
                .isEqualTo(ids(http.get("/api/tickets?plain=" + filter)));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "search=zeppelin",
                "body=fts.zeppelin",
                "body=plfts.zeppelin",
                "subject=phfts(english).zeppelin",
                "subject=wfts.zeppelin"
            })
    void aSearchUsesTheIndex(String filter) {
        site.sql("""
                WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3000)
                INSERT INTO tickets (id, subject, body) SELECT 't' || i, 'subject ' || i, 'body ' || i FROM n; ANALYZE""");
        if (backend == Backend.POSTGRES) {
            site.sql("VACUUM tickets");
        }
        Model model = site.basil().sites().get().model();
        Table table = model.table("tickets");
        Query query =
                QueryParser.parse(UrlEncoding.pairs(filter + "&limit=20", UTF_8), table.grammar(Grammar.STANDARD));
        Database database = site.basil().database();
        Sql sql = new SelectRenderer(database.dialect())
                .page(new Planner(model, Viewer.serviceRole(RequestCallbacks.NONE)).read(table, query), false, 0);
        StringBuilder plan = new StringBuilder();
        database.session()
                .query(
                        Sql.of(backend == Backend.SQLITE ? "EXPLAIN QUERY PLAN {}" : "EXPLAIN {}", sql),
                        row -> plan.append(row.getString(backend == Backend.SQLITE ? 4 : 1))
                                .append('\n'));
        assertThat(plan)
                .containsPattern("(SCAN|Index Scan on) _basil_search_tickets")
                .doesNotContainPattern("SCAN t0|Seq Scan");
    }

    @Test
    void anEntitysIndexFollowsItsDefinition() {
        Client admin = site.as("root", "admin");
        admin.post(
                        "/api/_admin/entities",
                        "{name: 'pets', fields: {name: {type: 'string'}, kind: {type: 'string'}}, search: ['name']}")
                .expect(201);
        admin.post("/api/pets", "{id: 'p', name: 'Rex', kind: 'dog'}").expect(201);
        assertThat(ids(admin.get("/api/pets?search=rex"))).containsExactly("p");
        admin.put(
                        "/api/_admin/entities/pets?confirm=true",
                        "{name: 'pets', fields: {kind: {type: 'string'}}, search: ['kind']}")
                .expect(200);
        assertThat(ids(admin.get("/api/pets?search=dogs"))).containsExactly("p");
        assertThat(admin.get("/api/_admin/tables").expect(200).text()).doesNotContain("_basil_search");
        admin.put(
                        "/api/_admin/entities/pets",
                        "{name: 'pets', fields: {kind: {type: 'string'}, age: {type: 'integer'}}, search: ['age']}")
                .expect(400);
        admin.delete("/api/_admin/entities/pets?confirm=true").expect(204);
        assertThat(site.column((backend == Backend.SQLITE
                                ? "SELECT name FROM sqlite_schema WHERE name"
                                : "SELECT relname FROM pg_class WHERE relname")
                        + " LIKE '%search_pets%'"))
                .isEmpty();
    }

    private static List<String> ids(Answer answer) {
        return answer.expect(200)
                .json()
                .valueStream()
                .map(row -> row.path("id").asText())
                .toList();
    }
}
