package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.basil.testing.Backend;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.util.List;
import org.junit.jupiter.api.Test;

class SchemaGrowthTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.module("a_pets.js", """
    const Pets = schema.table(schema.define("Pet", {
      id: schema.id({ format: "serial" }), owner: schema.ref("owners"), mother: schema.ref("pets"),
    }), db, "pets");
    export const post = api.public((req) => Pets.insert(req.body));
    """);
        site.module("z_owners.js", """
    const Owners = schema.table(schema.define("Owner", {
      id: schema.id({ format: "uuid" }), favourite: schema.ref("pets"),
    }), db, "owners");
    export const post = api.public((req) => Owners.insert(req.body));
    """);
        declare(site, "plants", "name: schema.string(), height: schema.string(), old: schema.string()");
        declare(site, "seeds", "name: schema.string()");
    }

    @Test
    void aRefTakesTheKeyTypeOfATableDeclaredLaterOrOfItsOwn() {
        String owner = "'00000000-0000-4000-8000-000000000001'";
        http.post("/api/a_pets", "{ owner: 'nobody' }").expect(400).expectAt("/errors/0/code", "'FORMAT'");
        http.post("/api/a_pets", "{}").expect(200, "{ id: 1, owner: null, mother: null }");
        http.post("/api/z_owners", "{ id: " + owner + ", favourite: '1' }")
                .expect(200)
                .expectAt("/favourite", "1");
        http.post("/api/a_pets", "{ owner: " + owner + ", mother: 1 }")
                .expect(200, "{ id: 2, owner: " + owner + ", mother: 1 }");
        http.post("/api/z_owners", "{ favourite: 9 }").expect(409);
    }

    @Test
    void aRestartAddsColumnsAndIndexesButNeverDropsOrRetypes() {
        http.post("/api/plants", "{ id: 'a', name: 'Mint', height: 'tall', old: 'kept' }")
                .expect(200);
        declare(site.stop(), "plants", """
    name: schema.string({ unique: true }), height: schema.integer(), pet: schema.ref("pets"),
    hardy: schema.boolean({ required: true, default: true }), bed: schema.string({ required: true, index: true })""");
        try (CapturedLog log = new CapturedLog()) {
            http = site.start().anonymous();
            assertThat(log.events()).anyMatch(event -> event.startsWith("WARN") && event.contains("plants.height"));
        }

        http.get("/api/plants")
                .expect(200, "[{ id: 'a', name: 'Mint', height: 'tall', pet: null, hardy: true, bed: null }]");
        assertThat(site.column("SELECT old FROM plants")).containsExactly("kept");
        assertThat(indexesOf("plants")).contains("plants_name_key", "plants_bed_idx", "plants_pet_idx");
        http.post("/api/plants", "{ name: 'Mint', bed: 'b' }").expect(409);
        http.post("/api/plants", "{ name: 'Sage', bed: 'b', pet: 99 }").expect(409);
        http.post("/api/plants", "{ name: 'Sage' }").expect(400).expectAt("/errors/0/code", "'REQUIRED'");
    }

    @Test
    void aChangeThatTheRowsForbidStopsTheStartAndChangesNothing() {
        http.post("/api/seeds", "[{ id: 'a', name: 'Same' }, { id: 'b', name: 'Same' }]")
                .expect(200);
        List<String> indexes = indexesOf("pets");
        declare(site.stop(), "seeds", "name: schema.string({ unique: true }), added: schema.string()");
        try {
            assertThatThrownBy(site::start).hasMessageContaining("seeds");
        } finally {
            declare(site.stop(), "seeds", "name: schema.string()");
            http = site.start().anonymous();
        }

        site.sql("ALTER TABLE seeds ADD COLUMN added text");
        http.get("/api/seeds").expect(200, "[{ id: 'a', name: 'Same' }, { id: 'b', name: 'Same' }]");
        assertThat(indexesOf("pets")).containsExactlyInAnyOrderElementsOf(indexes);
    }

    private List<String> indexesOf(String table) {
        String query = backend == Backend.SQLITE
                ? "SELECT name FROM pragma_index_list('%s')"
                : "SELECT indexname FROM pg_indexes WHERE tablename = '%s'";
        return site.column(query.formatted(table));
    }

    private static void declare(TestSite site, String table, String fields) {
        site.module(table + ".js", """
    const Rows = schema.table(schema.define("Row", { id: schema.id(), %s }), db, "%s");
    export const get = api.public(() => Rows.all());
    export const post = api.public((req) => Rows.insert(req.body));
    """.formatted(fields, table));
    }
}
