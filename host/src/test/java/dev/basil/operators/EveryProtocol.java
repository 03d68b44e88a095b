package dev.basil.operators;

import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;

/** Asks the table {@code things} the same question in a URL, a script, a stored permission and GraphQL. */
record EveryProtocol(TestSite site) {
    static TestSite prepare(TestSite site) {
        return site.setting("graphql", "true")
                .module("things.js", "export default api.resource(db.table('things'), { access: 'public' });")
                .module(
                        "script.js",
                        "const Things = db.table('things'), tests = Object.assign({}, op, {}); export const post = api.public(({ body }) => Things.where({ [body.column]: tests[body.word](body.value) }, { select: 'id' }));");
    }

    /** {@code value} is JSON, and {@code spelt} the same in a URL. */
    void finds(String column, String word, String spelt, String value, String ids) {
        Client http = site.anonymous();
        String rows = rows(ids);
        http.get("/api/things?select=id&" + column + "=" + word + "."
                        + URLEncoder.encode(spelt, StandardCharsets.UTF_8))
                .expect(200, rows);
        http.post("/api/script", "{column: '%s', word: '%s', value: %s}".formatted(column, word, value))
                .expectAt("", rows);
        site.as("root", "admin")
                .post(
                        "/api/_admin/permissions",
                        "{table: 'things', role: 'narrow', action: 'read', filter: {%s: {_%s: %s}}}"
                                .formatted(column, word, value))
                .expect(201);
        site.as("nat", "narrow").get("/api/things?select=id").expect(200, rows);
        graphql("where: {%s: {%s: %s}}".formatted(column, word, value), ids);
    }

    void graphql(String arguments, String ids) {
        site.anonymous()
                .post(
                        "/graphql",
                        "{query: " + Json.quote("{ things(" + arguments.replace('\'', '"') + ") { id } }") + "}")
                .expect(200, "{data: {things: " + rows(ids) + "}}");
    }

    void url(String query, String ids) {
        site.anonymous().get("/api/things?select=id&" + query).expect(200, rows(ids));
    }

    private static String rows(String ids) {
        return "[" + ids.replaceAll("\\d+", "{id: $0}") + "]";
    }
}
