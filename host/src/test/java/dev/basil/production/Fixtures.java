package dev.basil.production;

import dev.basil.testing.Client;

final class Fixtures {
    private Fixtures() {}

    /** The value of one series in the metrics of the node that this admin talks to. */
    static double metric(Client admin, String series) {
        return admin.get("/metrics")
                .expect(200)
                .text()
                .lines()
                .filter(line -> line.startsWith(series + " "))
                .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
                .findFirst()
                .orElseThrow(() -> new AssertionError("There is no series " + series));
    }

    /** A client of a new account. */
    static Client registered(Client http, String email) {
        return http.bearing(
                http.post("/api/auth/register", "{email: '%s', password: 'correct horse battery'}".formatted(email))
                        .expect(201)
                        .json()
                        .path("access_token")
                        .asText());
    }

    static String databaseOf(String url) {
        return url.replaceFirst(".*//[^/]*/([^?]*).*", "$1");
    }

    /** SQL that ends Basil's connections to a database, and waits until they are gone. */
    static String disconnecting(String url) {
        return "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = 'basil' AND datname = '"
                + databaseOf(url) + "'";
    }
}
