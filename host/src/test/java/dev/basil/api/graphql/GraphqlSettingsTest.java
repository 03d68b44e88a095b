package dev.basil.api.graphql;

import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class GraphqlSettingsTest {
    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    @Test
    void graphqlIsOffUnlessItIsAskedFor() {
        site.start().anonymous().get("/graphql?query={__typename}").expect(404);
    }

    @Test
    void onlyPersistedLetsOthersRunTheSitesOwnQueriesAlone() {
        Client http = site.file("queries/root.graphql", "{ __typename }\n")
                .setting("graphql", "{ persisted: queries, only_persisted: true }")
                .start()
                .anonymous();

        http.post("/graphql", "{documentId: 'root'}").expect(200, "{data: {__typename: 'Query'}}");
        http.post("/graphql", "{query: '{ __typename }'}").expect(200, "{data: {__typename: 'Query'}}");
        http.post("/graphql", "{query: '{ a: __typename }'}").expect(403);
        site.as("root", "admin")
                .post("/graphql", "{query: '{ a: __typename }'}")
                .expect(200, "{data: {a: 'Query'}}");
    }
}
