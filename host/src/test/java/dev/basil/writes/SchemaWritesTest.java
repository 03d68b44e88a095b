package dev.basil.writes;

import static dev.basil.writes.Fixtures.expectCode;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.util.text.Json;
import org.junit.jupiter.api.Test;

/** What only a schema that is served whole has: grants, row security and the rest of PostgreSQL. */
class SchemaWritesTest extends OnGarden {
    @Test
    void aRoleMayInsertWhatItCannotRead() {
        http.post("/rest/v1/tips", "{body: 'mulch'}").expect(201);
        expectCode(http.prefer("return=representation").post("/rest/v1/tips", "{body: 'shown'}"), 401, "42501");
        expectCode(ann.post("/rest/v1/tips", "{body: 'member'}"), 403, "42501");
        assertThat(site.column("SELECT body FROM garden.tips")).containsExactly("mulch");
    }

    @Test
    void rowSecurityDecidesEachWrite() {
        Client shown = ann.prefer("return=representation");
        shown.post("/rest/v1/plots", "{id: 2, crop: 'kale'}").expect(201, "[{id: 2, tenant: 'ann', crop: 'kale'}]");
        expectCode(ann.post("/rest/v1/plots", "{id: 3, tenant: 'ben'}"), 403, "42501");
        expectCode(ann.put("/rest/v1/plots?id=eq.1", "{id: 1, crop: 'kale'}"), 403, "42501");
        shown.patch("/rest/v1/plots?select=id", "{crop: 'peas'}").expect(200, "[{id: 2}]");
        shown.delete("/rest/v1/plots?select=id").expect(200, "[{id: 2}]");
        assertThat(site.column("SELECT crop FROM garden.plots")).containsExactly("leeks");
    }

    @Test
    void aViewIsWrittenThroughAndAKeyCanChange() {
        Client shown = http.prefer("return=representation");
        shown.post("/rest/v1/loose_plants", "{id: 7, name: 'sage'}").expect(201, "[{id: 7, name: 'sage'}]");
        shown.patch("/rest/v1/loose_plants?id=eq.7", "{id: 8}").expect(200, "[{id: 8, name: 'sage'}]");
        shown.delete("/rest/v1/loose_plants?id=eq.8&select=id").expect(200, "[{id: 8}]");
    }

    @Test
    void generatedColumnsAreShownAndCannotBeSet() {
        Client shed = http.header("Content-Profile", "shed").prefer("return=representation");
        shed.post("/rest/v1/tools?select=loud,sizes", "{name: 'hoe', sizes: [1, 2]}")
                .expect(201, "[{loud: 'HOE', sizes: [1, 2]}]")
                .expectHeader("Content-Profile", "shed");
        expectCode(shed.post("/rest/v1/tools", "{id: 5}"), 400, "428C9");
    }

    @Test
    void aRollbackIsNotOnOfferUnlessItIsConfigured() {
        http.prefer("tx=rollback")
                .post("/rest/v1/visits", "{note: 'kept'}")
                .expect(201)
                .expectHeader("Preference-Applied", null);
        assertThat(takeVisits()).containsExactly("kept");
    }

    @Test
    void aRepeatedCallOrInsertIsReplayed() {
        for (int i = 0; i < 2; i++) {
            http.header("Idempotency-Key", "call")
                    .post(RPC + "visit", "{note: 'call'}")
                    .expect(204);
            http.header("Idempotency-Key", "row")
                    .post("/rest/v1/visits", "{note: 'row'}")
                    .expect(201);
        }
        assertThat(takeVisits()).containsExactly("call", "row");
    }

    @Test
    void aKeyBelongsToTheRoleOfATokenWithoutASubject() {
        site.with(Json.object().put("role", member))
                .header("Idempotency-Key", "who")
                .post(RPC + "whoami", "{}")
                .expect(200, Json.quote(member));
        http.header("Idempotency-Key", "who").post(RPC + "whoami", "{}").expect(200, Json.quote(visitor));
    }

    @Test
    void aKeyCannotBeUsedAgainForAnotherSchema() {
        Client keyed = http.header("Idempotency-Key", "schema");
        keyed.header("Content-Profile", "shed").post(RPC + "area", "{}").expect(200, "'shed'");
        keyed.header("Content-Profile", "garden").post(RPC + "area", "{}").expect(422);
    }
}
