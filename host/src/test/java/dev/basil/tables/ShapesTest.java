package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShapesTest {
    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            schema.table(schema.define('T', { a: schema.object({ b: schema.string({ read: false }) }) }), db, 't') | put them on the column
            db.table('v', { document: 'data', schema: { a: schema.string({ read: ['x'] }) }, fields: { a: { read: false } } }) | in both schema and fields
            db.table('v', { document: 'data', schema: { a: schema.object({ b: schema.string({ read: { c: 1 } }) }) } }) | c does not exist
            """)
    void aRuleThatCouldNotHoldIsALoadError(String declaration, String complaint) {
        site.sql("CREATE VIEW v AS SELECT 1 AS id, '{}' AS data")
                .module("t.js", declaration + "; export const get = () => 1;");

        assertThat(site.run("routes").err()).contains(complaint);
    }

    @Test
    void anObjectIsCheckedAgainstItsFieldsAndARuleIsNoField() {
        Client ann = site.module("t.js", """
                export default api.resource(schema.table(schema.define("T", {
                  id: schema.id({ format: "serial" }), type: schema.string(), extra: schema.object({ read: { type: "email" } }),
                  size: schema.object({ h: schema.integer({ required: true }), default: schema.string({ default: "cm" }) }),
                }), db, "t"));""").start().as("ann");

        ann.post("/api/t", "{type: 'post', extra: {a: 1}, size: {h: 2}}")
                .expect(201, "{id: 1, type: 'post', extra: null, size: {h: 2, default: 'cm'}}");
        assertThat(ann.post("/api/t", "{size: {w: 2}}").json().findValuesAsText("field"))
                .containsOnly("size.h", "size.w");
    }
}
