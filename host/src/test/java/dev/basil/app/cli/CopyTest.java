package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.ops.copy.DatabaseCopy;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class CopyTest {
    private static final String TABLES = """
            const Item = schema.define("Item", {
              id: schema.id({ format: "serial" }),
              name: schema.string({ unique: true, default: "it's new" }),
              number: schema.counter({ per: "done" }), big: schema.integer(), ratio: schema.number(), price: schema.decimal({ scale: 4 }),
              done: schema.boolean({ default: false }), day: schema.date(), at: schema.datetime(),
              words: schema.array(schema.string(), { default: ["a b"] }), extra: schema.object(),
              photo: schema.bytes(), owner: schema.user(),
              parent_id: schema.ref("items", { as: "parent" }), box_id: schema.ref("boxes", { as: "box" }),
            });
            export const Items = schema.table(Item, db, "items", { softDelete: true, audit: true });
            const Box = schema.define("Box", { id: schema.id({ format: "uuid" }), best_id: schema.ref("items", { as: "best" }) });
            export const Boxes = schema.table(Box, db, "boxes");""";
    private static final String BOX = "0b0e1c52-7a5e-4f3c-9d55-6f1f6c1f0a11";
    private static final String CREDENTIALS = "{email: 'ann@example.com', password: 'correct horse'}";

    private final List<TestSite> sites = new ArrayList<>();

    @AfterEach
    void closeSites() {
        sites.forEach(TestSite::close);
    }

    @ParameterizedTest
    @CsvSource({"SQLITE, POSTGRES, SQLITE", "POSTGRES, POSTGRES, SQLITE"})
    void aSiteIsServedUnchangedAfterEachMove(Backend first, Backend second, Backend third) {
        TestSite source = site(first).start();
        String token = source.anonymous()
                .post("/api/auth/register", CREDENTIALS)
                .expect(201)
                .json()
                .path("access_token")
                .asText();
        Client ann = source.anonymous().bearing(token);
        ann.post("/api/items", """
                [{name: '', big: 9223372036854775807, ratio: 0.30000000000000004, price: 1234567890123456789012.0001, done: true,
                  day: '2024-02-29', at: '2024-02-29T23:59:59.123456+02:00', words: ['', 'NULL', 'a,"b"\\\\', '🌿'],
                  extra: {z: [1.50, null, 12345678901234567890123], a: {'é': 'x'}}},
                 {name: 'two', ratio: 1e300, price: 0.1, words: []}, {name: 'hidden'}, {name: 'purged'}]""").expect(201);
        ann.delete("/api/items/3").expect(204);
        source.sql("DELETE FROM items WHERE id = 4; INSERT INTO boxes VALUES ('" + BOX
                + "', 2); UPDATE items SET parent_id = 2, box_id = '" + BOX + "'");
        source.sql("UPDATE items SET owner = (SELECT id FROM _basil_users), photo = "
                + (first == Backend.SQLITE ? "x'00ff'" : "'\\x00ff'"));
        Client admin = source.as("root", "admin");
        admin.post(
                        "/api/_admin/entities",
                        "{name: 'pets', fields: {name: {type: 'string'}, item_id: {type: 'ref', table: 'items'}}}")
                .expect(201);
        admin.post("/api/pets", "{name: 'Rex', item_id: 1}").expect(201);
        List<String> urls =
                List.of("/api/items?select=*,box(*)", "/api/pets", "/api/_admin/audit", "/api/_admin/users");
        List<String> expected =
                urls.stream().map(url -> admin.get(url).expect(200).text()).toList();

        TestSite middle = site(second);
        TestSite last = site(third);
        assertThat(copy(source, middle).err()).isEmpty();
        assertThat(copy(middle, last).out()).containsPattern("items +3 +3 +(\\w{16})  \\1");
        for (TestSite copy : List.of(middle, last)) {
            assertThat(copy.run("migrate", "inspect").err()).isEmpty();
            Client root = copy.start().as("root", "admin");
            IntStream.range(0, urls.size()).forEach(i -> root.get(urls.get(i)).expect(200, expected.get(i)));
            copy.anonymous().post("/api/auth/login", CREDENTIALS).expect(200);
            copy.anonymous()
                    .bearing(token)
                    .post("/api/items?select=id,number", "{}")
                    .expect(201, "{id: 5, number: 4}");
            root.post("/api/items", "{name: 'two'}").expect(409);
            root.post("/api/items", "{name: 'x', parent_id: 99}").expect(409);
        }
    }

    @Test
    void tablesMadeByHandKeepTheirKeysDefaultsAndBytes() {
        TestSite source = site(Backend.SQLITE).sql("""
                CREATE TABLE shelves (aisle int, bay varchar(5), label text UNIQUE CHECK (label <> ''), photo blob DEFAULT x'00ff',
                  made datetime DEFAULT CURRENT_TIMESTAMP, open boolean DEFAULT 1, code text DEFAULT (hex(1)), PRIMARY KEY (aisle, bay));
                CREATE TABLE stock (aisle int, bay text, FOREIGN KEY (aisle, bay) REFERENCES shelves ON DELETE CASCADE);
                CREATE VIEW labels AS SELECT label FROM shelves;
                INSERT INTO shelves (aisle, bay, photo, made, open) VALUES (1, 'a', x'', 1700000000, 'true'), (2, 'b', x'80', NULL, 0);
                INSERT INTO stock VALUES (1, 'a'), (1, 'a'), (NULL, 'z')""");
        TestSite target = site(Backend.POSTGRES);
        assertThat(copy(source, target).err().lines())
                .containsExactly(
                        "warning: not copied: the view labels",
                        "warning: not copied: each CHECK of shelves",
                        "warning: not copied: the default of shelves.code");
        TestSite back = site(Backend.SQLITE);
        copy(target, back);
        target.sql("INSERT INTO shelves (aisle, bay) VALUES (3, 'c'); DELETE FROM shelves WHERE aisle = 1");
        assertThat(target.column("SELECT concat_ws(' ', photo, open, made IS NULL) FROM shelves ORDER BY aisle"))
                .containsExactly("\\x80 f t", "\\x00ff t f");
        assertThat(target.column("SELECT bay FROM stock")).containsExactly("z");
        assertThat(back.column("SELECT concat_ws(' ', quote(photo), open, made) FROM shelves ORDER BY aisle"))
                .containsExactly("X'' 1 2023-11-14 22:13:20", "X'80' 0");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            SQLITE   | POSTGRES | bigint        | 'many'
            SQLITE   | POSTGRES | text          | char(97, 0)
            SQLITE   | POSTGRES | text          | x'ff'
            SQLITE   | POSTGRES | json          | json_quote(char(0))
            SQLITE   | POSTGRES | numeric(6,2)  | 1.005
            SQLITE   | POSTGRES | date          | 'yesterday'
            SQLITE   | POSTGRES | int REFERENCES odd | 99
            POSTGRES | SQLITE   | float8        | 'NaN'
            POSTGRES | SQLITE   | timestamptz   | 'infinity'
            POSTGRES | SQLITE   | numeric       | 0.12345678901234567890123
            """)
    void aValueThatDoesNotFitIsNamedAndASecondTryWorks(Backend from, Backend to, String type, String value) {
        TestSite source = site(from)
                .sql("CREATE TABLE odd (value " + type + ", id bigint PRIMARY KEY); INSERT INTO odd VALUES (NULL, 1), ("
                        + value + ", 7)");
        TestSite target = site(to);
        TestSite.Outcome refused = source.run("copy", "--to", target.databaseUrl());
        assertThat(refused.exit()).isEqualTo(1);
        assertThat(refused.err()).startsWith("basil: Nothing was copied. Table odd, the row with id 7, column value: ");
        copy(source.sql("DELETE FROM odd WHERE id = 7"), target);
        assertThat(target.column("SELECT id FROM odd")).containsExactly("1");
    }

    @ParameterizedTest
    @EnumSource(Backend.class)
    void onlyAnotherDatabaseWithoutRowsIsATarget(Backend backend) {
        TestSite source = site(backend)
                .start()
                .sql("INSERT INTO items (id, name, number, parent_id) VALUES (1, 'a', 1, 2), (2, 'b', 2, 1)");
        TestSite target = site(backend).start().stop();
        assertThat(source.run("copy", "--to", source.databaseUrl()).err())
                .contains("The target is the site's own database");
        copy(source, target);
        assertThat(source.run("copy", "--to", target.databaseUrl()).err())
                .contains("The target holds data: items has rows");
        assertThat(target.column("SELECT name FROM items ORDER BY id")).containsExactly("a", "b");
    }

    @ParameterizedTest
    @EnumSource(Backend.class)
    void rowsThatAreWrittenDuringACopyAreNotInIt(Backend backend) {
        TestSite source = site(backend).start().sql("CREATE TABLE late (n int); INSERT INTO late VALUES (1)");
        TestSite target = site(Backend.SQLITE).start();
        new DatabaseCopy(
                        source.basil().database().session(),
                        target.basil().database().session(),
                        table -> {
                            source.sql("INSERT INTO late VALUES (2)");
                            return rows -> {};
                        })
                .run();
        assertThat(target.column("SELECT n FROM late")).containsExactly("1");
    }

    @Test
    void aCopyThatReadsBackDifferentlyIsUndone() {
        TestSite source = site(Backend.SQLITE).sql("CREATE TABLE t (n real); INSERT INTO t VALUES (0.123456789012)");
        TestSite target = site(Backend.POSTGRES).sql("CREATE TABLE t (n float4)");
        assertThat(source.run("copy", "--to", target.databaseUrl()).err()).contains("The copy of t differs");
        assertThat(target.column("SELECT n FROM t")).isEmpty();
    }

    @Test
    void aPasswordIsNeverPrinted() {
        TestSite source = site(Backend.SQLITE).sql("CREATE TABLE t (n int)");
        String missing = site(Backend.POSTGRES)
                .databaseUrl()
                .replaceFirst("^.*?//(.*@)?([^/]*)/.*", "postgres://nobody:hunter2@$2/missing");
        for (TestSite.Outcome outcome : List.of(
                source.run("copy", "--to", missing),
                source.run("copy", "--to", "my" + missing),
                source.run("copy", missing))) {
            assertThat(outcome.exit()).isPositive();
            assertThat(outcome.out() + outcome.err()).doesNotContain("hunter2");
        }
    }

    @ParameterizedTest
    @CsvSource({"SQLITE, POSTGRES", "POSTGRES, SQLITE"})
    void migrationsGoOnInTheOtherKindOfDatabase(Backend from, Backend to) {
        TestSite site = site(from);
        TestSite target = site(to);
        assertThat(site.run("migrate", "generate", "init").exit()).isZero();
        site.start().as("ann").post("/api/items", "{name: 'kept'}").expect(201);
        copy(site.stop(), target);
        site.setting("database", "{ url: " + Json.quote(target.databaseUrl()) + " }");
        site.start().as("ann").get("/api/items?select=name").expect(200, "[{name: 'kept'}]");
        assertThat(site.stop().run("migrate", "generate", "moved").out()).contains("V0002__moved.sql");
        for (TestSite database : List.of(target, site(to))) {
            site.setting("database", "{ url: " + Json.quote(database.databaseUrl()) + " }");
            site.start().as("ann").post("/api/items", "{name: 'new'}").expect(201);
            site.stop();
            assertThat(site.run("migrate", "check").err()
                            + site.run("migrate", "inspect").err())
                    .isEmpty();
        }
    }

    private TestSite site(Backend backend) {
        TestSite site = new TestSite(backend)
                .module("_tables.js", TABLES)
                .module("items.js", "import { Items } from './_tables.js'; export default api.resource(Items);")
                .module("boxes.js", "import { Boxes } from './_tables.js'; export default api.resource(Boxes);");
        sites.add(site);
        return site;
    }

    private static TestSite.Outcome copy(TestSite source, TestSite target) {
        TestSite.Outcome outcome = source.run("copy", "--to", target.databaseUrl());
        assertThat(outcome.exit()).as(outcome.err()).isZero();
        return outcome;
    }
}
