package dev.basil.access;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.util.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every caller against every way in. Cat is a guest who has nothing. */
class MatrixTest extends OnDocs {
    private static final String MERGE = "resolution=merge-duplicates";

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            /api/script/all                                   | ''
            /api/script/query?or=(id.gt.0,id.is.null)         | ''
            /api/script/find                                  | ''
            /api/script/exists                                | ''
            /api/script/through                               | ''
            /api/script/embed                                 | ''
            /api/docs                                         | ''
            /api/docs?or=(owner_id.eq.ann,owner_id.neq.ann)   | ''
            /rest/v1/docs                                     | ''
            /api/folders/1/docs                               | ''
            /api/folders/1?select=docs(id)                    | /docs
            /rest/v1/folders?select=docs(id)                  | /0/docs
            """)
    void eachCallerReadsOnlyTheirRows(String url, String pointer) {
        assertThat(MatrixCallers.of(site))
                .map(caller ->
                        ids(caller.get(url).expect(200).json().at(pointer).valueStream()))
                .containsExactly("1 2", "2 3", "", "", "1 2 3", "1 2 3");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/api/docs?limit=5000", "/api/docs", "/rest/v1/docs"})
    void ndjsonHoldsOnlyTheirRowsWhetherStreamedOrNot(String url) {
        assertThat(MatrixCallers.of(site))
                .map(caller -> ids(caller.accept("application/x-ndjson")
                        .get(url)
                        .expect(200)
                        .text()
                        .lines()
                        .map(Json::parse)))
                .containsExactly("1 2", "2 3", "", "", "1 2 3", "1 2 3");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            /api/script/count                            | ''              | 2 2 0 0 3 3
            /api/script/sum                              | ''              | 11 110 0 0 111 111
            /api/docs?select=count()                     | /0/count        | 2 2 0 0 3 3
            /rest/v1/docs?select=size.sum()              | /0/sum          | 11 110 null null 111 111
            /rest/v1/folders?select=docs(count)          | /0/docs/0/count | 2 2 0 0 3 3
            /api/folders?select=docs(size.max())         | /0/docs/0/max   | 10 100 null null 100 100
            /api/folders?select=...docs(size)            | /0/size         | [1,10] [10,100] [] [] [1,10,100] [1,10,100]
            /api/folders?select=count(),docs!inner()&docs.id=eq.1 | /0/count | 1 0 0 0 1 1
            """)
    void aggregatesCoverOnlyTheirRows(String url, String pointer, String expected) {
        assertThat(MatrixCallers.of(site))
                .map(caller -> caller.get(url).expect(200).json().at(pointer).toString())
                .containsExactly(expected.split(" "));
    }

    @ParameterizedTest
    @ValueSource(strings = {"exact", "planned", "estimated"})
    void aCountInTheHeaderCoversOnlyTheirRows(String kind) {
        assertThat(MatrixCallers.of(site).subList(0, 4))
                .map(caller ->
                        caller.prefer("count=" + kind).get("/rest/v1/docs").header("Content-Range"))
                .containsExactly("0-1/2", "0-1/2", "*/0", "*/0");
    }

    @Test
    void aRowOutOfReachIsNotFound() {
        assertThat(MatrixCallers.of(site))
                .map(caller -> caller.get("/api/docs/1").status())
                .containsExactly(200, 404, 404, 404, 200, 200);
    }

    /** A plus marks the callers whose write was stored. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            POST   | /api/script            | false | {id:9, title:'new', owner_id:'eve'}          | 200+ 200+ 403 403 200+ 200+
            POST   | /api/docs              | false | {id:9, title:'new', owner_id:'eve'}          | 201+ 201+ 403 403 201+ 201+
            POST   | /rest/v1/docs          | false | [{id:9, title:'new', owner_id:'eve'}]        | 201+ 201+ 403 403 201+ 201+
            POST   | /rest/v1/docs          | true  | {id:9, title:'new', owner_id:'eve'}          | 201+ 201+ 403 403 201+ 201+
            PATCH  | /api/folders/1         | false | {docs:[{id:9, title:'new', owner_id:'eve'}]} | 200+ 200+ 403 403 200+ 200+
            PATCH  | /api/script/2          | false | {title:'new'}                                | 200+ 403 404 404 200+ 200+
            PATCH  | /api/docs/2            | false | {title:'new'}                                | 200+ 403 404 404 200+ 200+
            PUT    | /api/docs/2            | false | {title:'new', owner_id:'ann'}                | 200+ 403 404 404 200+ 200+
            PATCH  | /api/docs?id=eq.2      | false | {title:'new'}                                | 200+ 403 200 200 200+ 200+
            PATCH  | /rest/v1/docs?id=eq.2  | false | {title:'new'}                                | 204+ 403 204 204 204+ 204+
            PUT    | /api/script            | false | {id:2, title:'new', owner_id:'ann'}          | 200+ 409 409 409 200+ 200+
            POST   | /api/docs              | true  | {id:2, title:'new', owner_id:'ann'}          | 200+ 409 409 409 200+ 200+
            POST   | /rest/v1/docs          | true  | [{id:2, title:'new', owner_id:'ann'}]        | 200+ 409 409 409 200+ 200+
            PUT    | /rest/v1/docs?id=eq.2  | false | {id:2, title:'new', owner_id:'ann'}          | 204+ 409 409 409 204+ 204+
            PATCH  | /api/folders/1         | false | {docs:[{id:2, title:'new'}]}                 | 200+ 403 409 409 200+ 200+
            PATCH  | /rest/v1/folders?id=eq.1 | false | {docs:[{id:2, title:'new'}]}               | 204+ 403 409 409 204+ 204+
            DELETE | /api/script/2          | false |                                              | 204+ 403 404 404 204+ 204+
            DELETE | /api/docs/2            | false |                                              | 204+ 403 404 404 204+ 204+
            DELETE | /api/docs?id=eq.2      | false |                                              | 204+ 403 204 204 204+ 204+
            DELETE | /rest/v1/docs?id=eq.2  | false |                                              | 204+ 403 204 204 204+ 204+
            PATCH  | /api/folders/1         | false | {docs:[{id:2, _delete:true}]}                | 200+ 403 409 409 200+ 200+
            PATCH  | /api/folders/1         | false | {docs:{_write_mode:'replace', data:[]}}      | 200+ 403 200 200 200+ 200+
            """)
    void eachCallerWritesOnlyWhatThePolicyAllows(
            String method, String url, boolean upsert, String body, String expected) {
        List<String> outcomes = new ArrayList<>();
        for (Client caller : MatrixCallers.of(site)) {
            Client client = upsert ? caller.prefer(MERGE) : caller;
            int status = (body == null ? client.send(method, url) : client.send(method, url, body)).status();
            boolean changed = !site.column("SELECT title FROM docs ORDER BY id").equals(List.of("a", "b", "c"));
            outcomes.add(status + (changed ? "+" : ""));
            if (changed) {
                reset();
            }
        }
        assertThat(String.join(" ", outcomes)).isEqualTo(expected);
    }

    @Test
    void aWriteToManyRowsTouchesAndReturnsOnlyTheCallersOwn() {
        Client bob = site.as("bob").prefer("return=representation");
        bob.patch("/rest/v1/docs?id=gt.0&select=id,folders(docs(id,remark))", "{title:'new'}")
                .expect(200, "[{id:3, folders:{docs:[{id:2, remark:null}, {id:3, remark:'z'}]}}]");
        bob.delete("/rest/v1/docs?id=gt.0&select=id").expect(200, "[{id:3}]");
        assertThat(site.column("SELECT title FROM docs ORDER BY id")).containsExactly("a", "b");
    }

    @Test
    void theOwnerIsForcedOnCreateAndFixedAfterwards() {
        Client ann = site.as("ann");
        ann.post("/api/docs?select=owner_id", "{id:9, owner_id:'bob'}").expect(201, "{owner_id:'ann'}");
        ann.patch("/api/docs/9", "{owner_id:'bob'}").expectError(403, "owner_id is not yours to set");
        ann.patch("/api/docs/9?select=title", "{owner_id:'ann', title:'new'}").expect(200, "{title:'new'}");
        ann.prefer(MERGE)
                .post("/api/docs?select=owner_id", "{id:9, owner_id:'bob'}")
                .expect(200, "{owner_id:'ann'}");
    }

    @Test
    void anUpdateMustKeepItsRuleTrue() {
        Client ann = site.as("ann");
        ann.patch("/api/docs/1", "{size:1000}").expectError(403, "The rules of docs do not let you update this row");
        ann.prefer(MERGE).post("/rest/v1/docs", "{id:1, size:1000}").expect(403);
        ann.patch("/api/folders/1", "{docs:[{id:1, size:1000}]}").expect(403);
        assertThat(site.column("SELECT size FROM docs WHERE id = 1")).containsExactly("1");
    }

    @Test
    void unrestrictedIsTheWayRound() {
        assertThat(ids(http.get("/api/script/unrestricted").json().valueStream()))
                .isEqualTo("1 2 3");
    }

    @Test
    void theColumnsOfAPolicyAreIndexed() {
        String indexes = backend == Backend.SQLITE
                ? "SELECT sql FROM sqlite_master WHERE type = 'index' AND tbl_name IN ('docs', 'shares') AND sql IS NOT NULL"
                : "SELECT indexdef FROM pg_indexes WHERE tablename IN ('docs', 'shares')";
        assertThat(site.column(indexes))
                .map(sql -> sql.replaceAll(".*\\(|[\")]", ""))
                .contains("owner_id", "doc_id", "user_id");
    }

    private static String ids(Stream<JsonNode> rows) {
        return rows.map(row -> row.path("id").asText()).collect(joining(" "));
    }
}
