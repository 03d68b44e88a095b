package dev.basil.api.auth;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class LastAdminTest extends OnBothDatabases {
    private static final String ANN = "/api/_admin/users/ann@example.com";
    private static final String BEN = "/api/_admin/users/ben@example.com";
    private static final String REFUSAL = "The last admin cannot be deleted or given another role";

    private Client ann;

    @Override
    protected void prepare(TestSite site) {}

    @BeforeEach
    void makeOneAdminAndOneUser() {
        site.sql("DELETE FROM _basil_users");
        ann = http.bearing(register("ann"));
        register("ben");
        site.sql("UPDATE _basil_users SET role = 'admin' WHERE email = 'ann@example.com'");
    }

    @Test
    void theLastAdminStaysUntilThereIsAnother() {
        ann.patch(ANN, "{role: 'user', claims: {team: 1}}").expectError(409, REFUSAL);
        ann.delete(ANN).expectError(409, REFUSAL);
        ann.patch(ANN, "{role: 'admin'}").expect(200).expectAt("/claims", "{}");

        ann.patch(BEN, "{role: 'admin'}").expect(200);
        ann.delete(ANN).expect(204);
        assertThat(admins()).containsExactly("ben@example.com");
    }

    @Test
    void ofTwoAdminsWhoAreDemotedAtOnceOneRemains() {
        Client operator = site.as("operator", "admin");
        for (int round = 0; round < 20; round++) {
            site.sql("UPDATE _basil_users SET role = 'admin'");
            CompletableFuture<Integer> other = CompletableFuture.supplyAsync(
                    () -> operator.patch(ANN, "{role: 'user'}").status());

            assertThat(List.of(operator.patch(BEN, "{role: 'user'}").status(), other.join()))
                    .containsExactlyInAnyOrder(200, 409);
            assertThat(admins()).hasSize(1);
        }
    }

    @Test
    void theCommandLineWarnsWhenItRemovesTheLastAdmin() {
        assertThat(site.run("users", "set-role", "ann@example.com", "user").err())
                .contains("ann@example.com was the last admin");
        assertThat(site.run("users", "set-role", "ben@example.com", "admin").err())
                .isEmpty();
        assertThat(site.run("users", "delete", "ben@example.com").err()).contains("ben@example.com was the last admin");
        assertThat(admins()).isEmpty();
    }

    private String register(String name) {
        return http.post("/api/auth/register", "{email: '" + name + "@example.com', password: 'long enough'}")
                .expect(201)
                .json()
                .path("access_token")
                .asText();
    }

    private List<String> admins() {
        return site.column("SELECT email FROM _basil_users WHERE role = 'admin'");
    }
}
