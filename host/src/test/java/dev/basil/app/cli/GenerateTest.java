package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class GenerateTest extends OnMigratedSite {
    @Test
    void aRemovedEnumValueThatRowsHoldIsMappedClearedOrKept() {
        declareTables("table('t', { id: schema.integer(), state: schema.enum(['open', 'a', 'b', \"it's\"]) })");
        ok("generate", "one");
        ok("apply");
        site.sql("INSERT INTO t VALUES (1, 'a'), (2, 'a'), (3, 'b'), (4, 'it''s'), (5, NULL)");

        declareTables("table('t', { id: schema.integer(), status: schema.enum(['open'], { was: 'state' }) })");
        assertThat(refused("generate", "two"))
                .contains("2 rows hold \"a\" in t.status", "1 row holds \"b\"", "--map-value t.status:a=open");
        assertThat(refused("generate", "two", "--map-value", "t.status:a=shut")).contains("cannot become \"shut\"");
        ok(
                "generate",
                "two",
                "--map-value",
                "t.status:a=open",
                "--clear-value",
                "t.status:b",
                "--keep-value",
                "t.status:it's");
        assertThat(ok("generate", "three")).contains("nothing was written");
        applyAndExpectNoDifference();
        assertThat(site.column("SELECT status FROM t ORDER BY id")).containsExactly("open", "open", null, "it's", null);
    }

    @Test
    void aTableThatAPendingMigrationMakesCanBeBoundAndReferredTo() {
        site.file("migrations/V0001__by_hand.sql", """
                CREATE TABLE lands (id integer PRIMARY KEY);
                CREATE TABLE towns (id integer PRIMARY KEY, name text, land integer REFERENCES lands (id));
                """);
        declareTables(
                "db.table('towns', { fields: { name: { max: 9 } }, policy: { read: op.related('lands', { id: 1 }) } });"
                        + " table('shops', { id: schema.id(), town: schema.ref('towns') })");
        assertThat(refused("check")).contains("It adds the table shops");
        ok("generate", "shops");
        ok("check");
        assertThat(ok("status")).containsPattern("V0001__by_hand.sql +pending");
        applyAndExpectNoDifference();
        site.start();
    }
}
