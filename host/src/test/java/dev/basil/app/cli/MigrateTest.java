package dev.basil.app.cli;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.basil.platform.config.Mode;
import dev.basil.testing.Backend;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MigrateTest extends OnMigratedSite {
    private static final String LIBRARY = """
            CREATE TABLE authors (id integer PRIMARY KEY, name text);
            CREATE TABLE books (id integer PRIMARY KEY, author_id integer REFERENCES authors (id));
            CREATE VIEW names AS SELECT name FROM authors;
            INSERT INTO authors VALUES (1, 'Ann');
            """;

    @Test
    void aDatabaseThatDevHasGrownTakesTheMigrationsAndKeepsItsRows() {
        site.module(
                "other.js",
                "schema.table(schema.define('Other', { note: schema.string() }), db, 'other'); export const get = () => 1;");
        declare("name: schema.string(), old: schema.string()");
        assertThat(ok("generate", "first one")).contains("V0001__first_one.sql", "It adds the table items");
        site.file("migrations/V0002__by_hand.sql", "ALTER TABLE items ADD COLUMN note text DEFAULT 'n';");
        ok("apply");
        site.sql(
                "INSERT INTO items (name, old) VALUES ('a', 'x'), ('b', NULL), ('c', NULL); DELETE FROM items WHERE name = 'c'");

        declare("name: schema.string(), code: schema.string({ unique: true })");
        assertThat(refused("check")).contains("It adds the column items.code", "It drops the column items.old");
        assertThat(refused("generate", "drop"))
                .contains("It drops the column items.old: 1 values would be lost")
                .doesNotContain("note");
        assertThat(site.home().resolve("migrations/V0003__drop.sql")).doesNotExist();
        ok("generate", "drop", "--allow-destructive");

        declare("name: schema.string(), code: schema.string({ unique: true }), parent: schema.ref('items')");
        ok("generate", "parent");
        site.start().stop();
        assertThat(ok("status")).containsPattern("V0004__parent.sql +applied");
        assertThat(ok("inspect")).isEqualTo("The database has not drifted.\n");
        assertThat(site.column("INSERT INTO items (name) VALUES ('d') RETURNING id"))
                .containsExactly("4");
        assertThat(site.column("SELECT name || note FROM items ORDER BY id")).containsExactly("an", "bn", "dn");
    }

    @Test
    void aColumnThatIsAheadOfTheMigrationsKeepsItsValuesAndItsKey() {
        declare("name: schema.string({ required: true })");
        ok("generate", "one");
        declare("name: schema.string()");
        ok("generate", "two");
        declare("name: schema.string(), parent: schema.ref('items', { onDelete: 'cascade' })");
        ok("generate", "three");
        Path folder = site.home().resolve("migrations");
        assertThat(folder.toFile().renameTo(site.home().resolve("aside").toFile()))
                .isTrue();
        site.start(Mode.DEV).stop().sql("INSERT INTO items (name, parent) VALUES ('a', NULL), ('b', 1)");
        assertThat(site.home().resolve("aside").toFile().renameTo(folder.toFile()))
                .isTrue();

        assertThat(ok("apply")).isEqualTo("Applied V0001__one.sql\nApplied V0002__two.sql\nApplied V0003__three.sql\n");
        assertThat(site.column("SELECT parent FROM items ORDER BY id")).containsExactly(null, "1");
        assertThat(ok("inspect")).isEqualTo("The database has not drifted.\n");
    }

    @Test
    void aRetypeConvertsEveryValueOrChangesNothing() {
        declare(
                "n: schema.string(), yes: schema.string(), flag: schema.boolean(), day: schema.date(), price: schema.number(), at: schema.string()");
        ok("generate", "one");
        ok("apply");
        site.sql(
                "INSERT INTO items (n, yes, flag, day, price, at) VALUES ('many', 'yes', TRUE, '2024-01-02', 1.256, '2024-03-04')");
        declare(
                "n: schema.integer(), yes: schema.boolean(), flag: schema.string(), day: schema.datetime(), price: schema.decimal({ scale: 2 }), at: schema.date()");
        assertThat(refused("generate", "two"))
                .contains("It retypes items.n from text to bigint: 1 values would be converted");
        ok("generate", "two", "--allow-destructive");

        assertThat(refused("apply"))
                .contains(
                        "failed, and changed nothing",
                        backend == Backend.SQLITE ? "items.n has a value that is no bigint" : "\"many\"");
        assertThat(site.column("SELECT n || yes FROM items")).containsExactly("manyyes");
        site.sql("UPDATE items SET n = '12'");
        site.start()
                .anonymous()
                .get("/api/items")
                .expect(
                        200,
                        "[{id: 1, n: 12, yes: true, flag: 'true', day: '2024-01-02T00:00:00+00:00', price: 1.26, at: '2024-03-04'}]");
    }

    @Test
    void aRequiredColumnWithoutADefaultIsRefusedAndServeWaitsForIt() {
        declare("price: schema.decimal({ scale: 2 })");
        ok("generate", "one");
        ok("apply");
        site.sql("INSERT INTO items (price) VALUES (1), (2)");
        declare("price: schema.decimal({ scale: 4 }), name: schema.string({ required: true })");

        assertThat(refused("generate", "two"))
                .contains("It requires items.name, which has no default: 2 rows have no value");
        assertThatThrownBy(site::start)
                .hasMessageContainingAll("it lacks the column items.name", "items.price is declared as numeric(38,4)");
    }

    @Test
    void aFailedMigrationChangesNothingAndAnAppliedOneMayNotChange() {
        site.file("migrations/V1__one.sql", "CREATE TABLE one (a text);\nINSERT INTO one VALUES ('é');\n");
        site.file("migrations/V2__bad.sql", "DELETE FROM one;\nINSERT INTO nowhere VALUES (1);\n");
        assertThat(refused("apply")).contains("Migration V2__bad.sql:2 failed, and changed nothing");
        assertThat(site.column("SELECT a FROM one")).containsExactly("é");

        site.file(
                "migrations/V1__one.sql",
                "CREATE TABLE one (a text);\r\nINSERT INTO one VALUES ('é');\r\n".getBytes(UTF_16));
        assertThat(ok("status")).containsPattern("V1__one.sql +applied").containsPattern("V2__bad.sql +pending");
        site.file("migrations/V1__one.sql", "CREATE TABLE one (b text);");
        assertThat(refused("apply")).contains("Migration V1 (one) has changed since it was applied");
        site.file("migrations/V3__three.SQL", "");
        assertThat(refused("apply")).contains("The migration V3__three.SQL must be named like V0001__what_it_does.sql");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void keysAndViewsFollowARenamedTable(boolean hasBooks) {
        site.file("migrations/V1__library.sql", LIBRARY + (hasBooks ? "INSERT INTO books VALUES (1, 1);" : ""));
        site.file(
                "migrations/V2__rename.sql",
                "-- Do not CREATE TABLE authors again.\nALTER TABLE authors RENAME TO writers;");
        ok("apply");
        assertThat(site.column("SELECT name FROM names")).containsExactly("Ann");
        site.module("books.js", "export default api.resource(db.table('books'), { access: 'public' });")
                .start();
        site.anonymous().post("/api/books", "{id: 2, author_id: 1}").expect(201);
        site.anonymous().post("/api/books", "{id: 3, author_id: 9}").expect(409);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "CREATE TABLE fresh (id integer PRIMARY KEY, name text); INSERT INTO fresh SELECT * FROM authors; DROP TABLE authors; ALTER TABLE fresh RENAME TO authors;",
                "ALTER TABLE [Authors] RENAME TO old; CREATE TABLE \"authors\" (id integer PRIMARY KEY, name text); INSERT INTO authors SELECT * FROM old; DROP TABLE old;"
            })
    void onSqliteKeysAndViewsStayWithATableThatIsRebuiltByHand(String rebuild) {
        assumeTrue(backend == Backend.SQLITE);
        site.file("migrations/V1__library.sql", LIBRARY + "INSERT INTO books VALUES (1, 1);");
        site.file("migrations/V2__rebuild.sql", rebuild);
        ok("apply");
        assertThat(site.column("SELECT name FROM names")).containsExactly("Ann");
        assertThat(site.column("SELECT \"table\" FROM pragma_foreign_key_list('books')"))
                .containsExactly("authors");
    }

    @Test
    void nodesThatApplyAtOnceRunEachMigrationOnce() {
        site.file("migrations/V1__one.sql", "CREATE TABLE one (a text); INSERT INTO one VALUES ('a');");
        CompletableFuture<String> other = CompletableFuture.supplyAsync(() -> ok("apply"));
        assertThat(List.of(ok("apply"), other.join()))
                .containsExactlyInAnyOrder("Applied V1__one.sql\n", "No migration is pending.\n");
        assertThat(site.column("SELECT a FROM one")).containsExactly("a");
    }

    @Test
    void inspectNamesEachDifferenceOfTheLiveDatabase() {
        declare("name: schema.string({ index: true }), parent: schema.ref('items'), size: schema.integer()");
        site.sql(
                "CREATE TABLE items (id bigint NOT NULL PRIMARY KEY, name text, parent bigint, size text, extra text)");
        assertThat(refused("inspect"))
                .contains(
                        "items: the column size is text, and should be bigint",
                        "items: the column extra is not expected",
                        "items: the index on (name) is missing",
                        "items: the foreign key on (parent) is missing");
    }

    private void declare(String fields) {
        site.module(
                "items.js",
                "export default api.resource(schema.table(schema.define('Item', { id: schema.id({ format: 'serial' }), "
                        + fields + " }), db, 'items'), { access: 'public' });");
    }
}
