package dev.basil.reads;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClientConventionsTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.sql("""
                        CREATE TABLE pots (id integer PRIMARY KEY, name text, "order" integer);
                        INSERT INTO pots VALUES (1, 'clay', 5), (2, 'copper', 6), (3, 'ivory', 7)""")
                .module("pots.js", "export default api.resource(db.table('pots'), { access: 'public' });")
                .module("paged.js", "export const get = api.public(() => db.table('pots').all({ select: 'id' }));");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/api/pots", "/rest/v1/pots"})
    void aNumberAfterAFiltersNameIsIgnored(String path) {
        http.get(path + "?select=id&name[0]=like.c*&name[1]=like.*y").expect(200, "[{id: 1}]");
        http.get(path + "?select=id&order[]=gt.5&order[]=lt.7").expect(200, "[{id: 2}]");
        http.get(path + "?name[x]=eq.clay").expect(400);
    }

    @ParameterizedTest
    @ValueSource(strings = {"select", "order", "limit", "offset", "or"})
    void aFilterOnAKeywordHintsAtQuotes(String name) {
        String hint = "'To filter on a column named " + name + ", put its name in double quotes: \"" + name + "\"=...'";
        http.get("/rest/v1/pots?" + name + "=eq.5").expect(400).expectAt("/hint", hint);
        http.get("/api/pots?" + name + "=eq.5").expect(400).expectAt("/error/hint", hint);
        http.get("/rest/v1/pots?select=id&\"order\"=eq.5").expect(200, "[{id: 1}]");
    }

    @Test
    void aLinkThatIsTooLongForAHeaderIsReplacedByItsPosition() {
        String url = "/api/pots?select=id&limit=2&name=neq." + "x".repeat(18_000);
        Answer first = http.get(url).expect(200, "[{id: 1}, {id: 2}]").expectHeader("Link", null);

        http.get(url + "&" + first.header("X-Next-Page"))
                .expect(200, "[{id: 3}]")
                .expectHeader("X-Next-Page", null);
        http.get("/api/paged?limit=2&note=" + "x".repeat(18_000))
                .expectHeader("Link", null)
                .expectHeader("X-Next-Page", "offset=2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/api/pots", "/api/pots/1", "/rest/v1/pots"})
    void aReadNamesTheHeadersThatChoseIt(String path) {
        assertThat(http.get(path).expect(200).header("Vary").split(", ")).contains("Accept", "Prefer", "Range");
    }
}
