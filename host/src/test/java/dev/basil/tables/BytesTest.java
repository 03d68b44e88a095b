package dev.basil.tables;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class BytesTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.module("_tables.js", """
                export const blobs = schema.table(schema.define("Blob", {
                  id: schema.id({ format: "serial" }),
                  data: schema.bytes({ min: 1, max: 3 }),
                  salt: schema.bytes({ required: true, default: new Uint8Array([1]) }),
                }), db, "blobs", { audit: true });
                """);
        site.module(
                "blobs.js",
                "import { blobs } from './_tables.js'; export default api.resource(blobs, { access: 'public' });");
        site.module("script.js", """
                import { blobs } from './_tables.js';
                export const post = api.public(() => {
                  blobs.insert({ data: new Uint8Array([7, 0]).buffer });
                  return blobs.findBy({ data: new Uint8Array([7, 0]) }, { select: "data" });
                });
                """);
    }

    @Test
    void bytesAreStoredAsBytesAndTravelAsHex() {
        http.post("/api/blobs", "{id: 100, data: '\\\\x00FF27'}")
                .expect(201, "{id: 100, data: '\\\\x00ff27', salt: '\\\\x01'}");
        assertThat(site.column("SELECT length(data) FROM blobs WHERE id = 100")).containsExactly("3");
        http.get("/rest/v1/blobs?select=id&data=eq.%5Cx00ff27").expect(200, "[{id: 100}]");
        http.post("/api/script", "{}").expectAt("", "{data: '\\\\x0700'}");
        site.as("root", "admin").get("/api/_admin/audit?row_id=eq.100").expectAt("/0/changes/data/to", "'\\\\x00ff27'");
    }

    @Test
    void boundsCountBytesAndOtherTextIsRefused() {
        http.post("/api/blobs", "{data: '\\\\x00000000'}").expectError(400, "data must have at most 3 bytes");
        http.post("/api/blobs", "{data: '\\\\x'}").expectFaults(400, "data MIN_LENGTH");
        http.post("/api/blobs", "{data: 'AAEC'}").expectFaults(400, "data FORMAT");
        http.post("/api/blobs", "{data: '\\\\x0'}").expectFaults(400, "data FORMAT");
    }

    @Test
    void bytesSurviveAnExportAndAnImport() {
        http.post("/api/blobs", "{id: 200, data: '\\\\x1e10'}").expect(201);
        Client admin = site.as("root", "admin");
        String csv =
                admin.get("/api/_admin/tables/blobs/csv?id=eq.200").expect(200).text();
        site.sql("DELETE FROM blobs");
        assertThat(admin.send("POST", "/api/_admin/tables/blobs/csv", "text/csv", csv.getBytes(UTF_8))
                        .status())
                .isBetween(200, 201);
        http.get("/api/blobs/200").expectAt("/data", "'\\\\x1e10'");
    }
}
