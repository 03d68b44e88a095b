package dev.basil.tables;

import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class ReadOnlyFieldsTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        declare(site, """
        export const Notes = table("notes", {
          id: schema.id({ readOnly: true }),
          text: schema.string(),
          score: schema.integer({ readOnly: true, min: 0 }),
          made: schema.datetime({ auto: "create" }),
          changed: schema.datetime({ auto: "update" }),
        });
        const Trusted = Notes.unrestricted({ setReadOnly: true });
        """);
        site.module("notes.js", "export default api.resource(db.table('notes'), { access: 'public' });");
    }

    @Test
    void aClientCannotChooseAReadOnlyIdButMayNameAStoredOne() {
        Client merging = http.prefer("resolution=merge-duplicates");
        http.post("/api/notes", "{id: 'mine'}").expectFaults(400, "id READ_ONLY");
        merging.post("/api/notes", "{id: 'mine'}").expectFaults(400, "id READ_ONLY");
        http.put("/rest/v1/notes?id=eq.mine", "{id: 'mine'}").expect(400);
        run("Notes.insert({ id: 'mine' })").expectFaults(400, "id READ_ONLY");
        String id = http.post("/api/notes", "{text: 'a'}")
                .expect(201)
                .json()
                .path("id")
                .asText();
        merging.post("/api/notes", "{id: '%s', text: 'b'}".formatted(id))
                .expect(200)
                .expectAt("/text", "'b'");
        http.put("/api/notes/" + id, "{id: '%s', text: 'c'}".formatted(id))
                .expect(200)
                .expectAt("/text", "'c'");
        http.put("/rest/v1/notes?id=eq." + id, "{id: '%s', text: 'd'}".formatted(id))
                .expect(204);
    }

    @Test
    void unrestrictedSetsThemOnlyWhenAsked() {
        run("Notes.unrestricted().insert({ score: 1 })").expectFaults(400, "score READ_ONLY");
        gives(
                "Trusted.insert({ id: 'old', score: 1, made: '2001-02-03T00:00:00Z', changed: '2002-02-03T00:00:00Z' })",
                "{id: 'old', text: null, score: 1, made: '2001-02-03T00:00:00+00:00', changed: '2002-02-03T00:00:00+00:00'}");
        gives(
                "Trusted.updateWhere({ id: 'old' }, { score: op.add(2) }); const { score, made, changed } = Notes.find('old'); [score, made < '2002', changed > '2003']",
                "[3, true, true]");
        run("Trusted.update('old', { score: -1 })").expectFaults(400, "score MIN_VALUE");
        throwsError(
                "Notes.unrestricted({ readOnly: true })", "unknown option \"readOnly\". Expected one of: setReadOnly");
    }
}
