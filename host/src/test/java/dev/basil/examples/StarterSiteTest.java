package dev.basil.examples;

import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class StarterSiteTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.copy(".");
    }

    @Test
    void greets() {
        http.get("/api/hello?name=Zoë").expect(200, "{hello: 'Zoë'}");
    }

    @Test
    void storesARowForASignedInCaller() {
        http.post("/api/todos", "{title: 'Water the basil'}").expect(401);
        String id = site.as("ann")
                .post("/api/todos", "{title: 'Water the basil'}")
                .expect(200)
                .json()
                .path("id")
                .asText();
        http.get("/api/todos/" + id).expect(200, "{id: '" + id + "', title: 'Water the basil', done: false}");
    }
}
