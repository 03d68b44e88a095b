package dev.basil.web.route;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NestedRateLimitTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.sql("""
                CREATE TABLE pots (id integer PRIMARY KEY); INSERT INTO pots VALUES (1);
                CREATE TABLE seeds (id integer PRIMARY KEY, pot integer REFERENCES pots); INSERT INTO seeds VALUES (1, 1);""")
                .setting("graphql", "true")
                .module("pots.js", "export default api.resource(db.table('pots'));")
                .module("seeds.js", """
                        export const rateLimit = { requests: 2, window: "1h" };
                        export default api.resource(db.table("seeds"));""")
                .module("asked.js", "export const get = (req) => db.table('pots').query(req);")
                .module("own.js", "export const get = () => db.table('pots').all({ select: 'seeds(id)' });");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/api/pots/1/seeds",
                "/api/pots/1?select=a:seeds(id),b:seeds(id)",
                "/rest/v1/pots?select=seeds(id)",
                "/api/seeds?select=pots(seeds(id))",
                "/api/asked?select=seeds(id)"
            })
    void aReadThroughAnotherResourceCountsOnce(String url) {
        Client client = site.as(url);
        client.get(url).expect(200).expectHeader("X-RateLimit-Remaining", "1");
        client.get("/api/seeds").expect(200).expectHeader("X-RateLimit-Remaining", "0");
        assertThat(client.get(url).expect(429).header("Retry-After")).isNotEmpty();
        client.get("/api/pots").expect(200);
    }

    @Test
    void aNestedWritePastTheLimitStoresNothing() {
        Client client = site.as("writer");
        client.post("/api/pots", "{id: 2, seeds: [{id: 2}]}").expect(201);
        client.patch("/api/pots/2", "{seeds: [{id: 3}]}").expect(200);
        client.post("/api/pots", "{id: 4, seeds: [{id: 4}]}").expect(429);
        client.get("/api/pots/4").expect(404);
    }

    @Test
    void aNestedGraphqlFieldCounts() {
        Client client = site.as("graph");
        String query = "{query: '{ pots(limit: 1) { seeds { id } } }'}";
        client.post("/graphql", query).expectAt("/data/pots/0/seeds", "[{id: 1}]");
        client.post("/graphql", query).expectAt("/data/pots/0/seeds", "[{id: 1}]");
        assertThat(client.post("/graphql", query).text()).contains("Too many requests");
    }

    @Test
    void anEmbedThatTheSiteChoseDoesNotCount() {
        IntStream.range(0, 3).forEach(n -> site.as("script").get("/api/own").expect(200));
    }
}
