package dev.basil.api.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class VersionChecksTest extends OnEntities {
    private static final String PERMISSIONS = "/api/_admin/permissions";

    @Override
    protected void prepare(TestSite site) {
        site.sql("CREATE TABLE docs (id integer PRIMARY KEY, owner text)");
    }

    @Test
    void anEntityIsChangedOrDeletedOnlyInTheVersionThatWasRead() {
        String url = ENTITIES + "/notes";
        String open = "{name: 'notes', fields: {owner: {type: 'string'}, n: {type: 'number', max: 1e2}}}";
        String first = admin().post(ENTITIES, open).expect(201).header("ETag");
        admin().get(url).expectHeader("ETag", first);
        admin().header("If-None-Match", first).get(url).expect(304);
        String second = matching(first)
                .put(url, "{fields: {owner: {type: 'string'}}, policy: {ownedBy: 'owner'}}")
                .expect(200)
                .header("ETag");

        matching(first).put(url, open).expectError(412, "The entity has changed since it was read");
        matching(first).delete(url + "?confirm=true").expect(412);
        admin().get(url).expectHeader("ETag", second).expectAt("/policy", "{ownedBy: 'owner'}");
        matching("W/" + second).delete(url).expect(204);
    }

    @Test
    void aPermissionIsChangedOrDeletedOnlyInTheVersionThatWasRead() {
        Answer made = permit(admin(), "clerk").expect(201);
        String url = urlOf(made);
        Client stale = matching(made.header("ETag"));
        String current =
                stale.patch(url, "{filter: {owner: {_eq: 'ann'}}}").expect(200).header("ETag");

        stale.put(url, "{}").expectError(412, "The permission has changed since it was read");
        stale.patch(url, "{filter: {}}").expect(412);
        stale.delete(url).expect(412);
        permit(stale, "clerk").expect(412);
        admin().get(url).expectHeader("ETag", current).expectAt("/filter", "{owner: {_eq: 'ann'}}");
        matching(current).delete(url).expect(204);
    }

    @Test
    void aConditionalWriteNeverReplacesAnotherPermission() {
        Client onlyNew = admin().header("If-None-Match", "*");
        Answer editors = permit(onlyNew, "editor").expect(201);
        Answer readers = permit(onlyNew, "reader").expect(201);
        permit(onlyNew, "editor").expect(412);
        matching(readers.header("ETag"))
                .patch(urlOf(readers), "{role: 'editor'}")
                .expect(409);
        admin().get(urlOf(editors)).expect(200);
    }

    @Test
    void ofWritersWithTheSameVersionOneWins() {
        Client entity = matching(admin().post(ENTITIES, "{name: 'raced', fields: {a: {type: 'string'}}}")
                .header("ETag"));
        assertThat(race(i -> entity.put(ENTITIES + "/raced", "{fields: {a: {type: 'string', max: %d}}}".formatted(i))))
                .containsExactly(200, 412, 412, 412);
        Answer made = permit(admin(), "racer");
        Client permission = matching(made.header("ETag"));
        assertThat(race(i -> permission.patch(urlOf(made), "{filter: {id: {_eq: %d}}}".formatted(i))))
                .containsExactly(200, 412, 412, 412);
        Client anyVersion = admin();
        assertThat(race(i -> permit(anyVersion, "crowd"))).containsExactly(201, 201, 201, 201);
    }

    private static List<Integer> race(IntFunction<Answer> request) {
        List<CompletableFuture<Answer>> answers = IntStream.rangeClosed(1, 4)
                .mapToObj(i -> CompletableFuture.supplyAsync(() -> request.apply(i), work -> new Thread(work).start()))
                .toList();
        return answers.stream().map(answer -> answer.join().status()).sorted().toList();
    }

    private static Answer permit(Client client, String role) {
        return client.post(PERMISSIONS, "{table: 'docs', role: '%s', action: 'read'}".formatted(role));
    }

    private static String urlOf(Answer permission) {
        return PERMISSIONS + "/" + permission.json().path("id").asText();
    }

    private Client matching(String version) {
        return admin().header("If-Match", version);
    }
}
