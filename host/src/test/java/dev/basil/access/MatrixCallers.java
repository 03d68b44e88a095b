package dev.basil.access;

import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.util.List;

/** The callers that the matrix tests try. */
final class MatrixCallers {
    private MatrixCallers() {}

    /** In the order of the tests' expected values: Ann, Bob, Cat who is a guest, anonymous, an admin, the service role. */
    static List<Client> of(TestSite site) {
        return List.of(
                site.as("ann"),
                site.as("bob"),
                site.as("cat", "guest"),
                site.anonymous(),
                site.as("root", "admin"),
                site.with(Json.object().put("role", "service_role")));
    }
}
