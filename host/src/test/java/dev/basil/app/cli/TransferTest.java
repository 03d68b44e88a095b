package dev.basil.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TransferTest extends OnBothDatabases {
    private static final List<String> PIECES = List.of(
            "", " ", "\"", ",", ";", "\n", "\r", "\r\n", "\t", "'", "=", "-", "+", "@", "\\", "NULL", "null", "1,5",
            "id", "é", "日本", "😀", "\uFEFF", "\uFFFF", "\u00A0");

    @Override
    protected void prepare(TestSite site) {
        site.module("items.js", """
                const table = (name, fields) => schema.table(schema.define(name, fields), db, name);
                table("things", {
                  id: schema.id({ format: "serial" }), text: schema.string(), count: schema.integer(), ratio: schema.number(),
                  price: schema.decimal({ scale: 3 }), flag: schema.boolean({ default: true }), day: schema.date(),
                  at: schema.datetime({ auto: "create" }), tags: schema.array(schema.string()), extra: schema.object(),
                });
                table("nodes", { id: schema.id({ format: "serial" }), parent: schema.ref("nodes") });
                export default api.resource(table("items", {
                  id: schema.id({ format: "serial" }), name: schema.string({ required: true, unique: true }),
                  price: schema.decimal({ scale: 2 }), sold_on: schema.date(), created_at: schema.datetime({ auto: "create" }),
                }), { access: "public" });""");
        site.sql("CREATE TABLE old (name text, id %s PRIMARY KEY)"
                .formatted(backend == Backend.SQLITE ? "integer" : "integer GENERATED ALWAYS AS IDENTITY"));
    }

    @BeforeEach
    void emptyTables() {
        site.sql("DELETE FROM items; DELETE FROM things; DELETE FROM nodes");
    }

    @ParameterizedTest
    @ValueSource(strings = {"csv", "json", "ndjson"})
    void anExportOfRandomRowsImportsBackUnchanged(String format) {
        Random random = new Random(6);
        List<ObjectNode> rows = IntStream.rangeClosed(1, 300)
                .mapToObj(id -> randomRow(id, random))
                .toList();
        imported(
                "things",
                "given.ndjson",
                rows.stream().map(ObjectNode::toString).collect(joining("\n")));
        String file = site.home().resolve("things." + format).toString();
        assertThat(site.run("export", "things", file).out()).startsWith("Exported 300 rows");
        site.sql("DELETE FROM things");

        assertThat(site.run("import", "things", file))
                .isEqualTo(new TestSite.Outcome(0, "Imported 300 rows into things\n", ""));
        JsonNode found =
                Json.parse(site.run("export", "things", "--format=json").out().getBytes(UTF_8));
        for (int i = 0; i < rows.size(); i++) {
            assertThat(Answer.same(found.path(i), rows.get(i)))
                    .as("%s is %s", found.path(i), rows.get(i))
                    .isTrue();
        }
    }

    @Test
    void aSpreadsheetsFileGivesTheSameRowsAsACleanOneByCommandAndByRequest() {
        byte[] file = "Sales\r\n\r\nName;Price;Sold On;\r\nCafé;1.234,50;25.03.2024;\r\n;;;\r\n"
                .getBytes(Charset.forName("windows-1252"));
        String rows = "[{name: 'Café', price: 1234.5, sold_on: '2024-03-25'}]";
        assertThat(site.file("sales.csv", file)
                        .run("import", "items", site.home().resolve("sales.csv").toString())
                        .out())
                .isEqualTo("Imported 1 row into items\n");
        http.get("/api/items?select=name,price,sold_on").expect(200, rows);
        site.sql("DELETE FROM items");
        http.send("POST", "/api/items?select=name,price,sold_on", "text/csv", file)
                .expect(201, rows);
    }

    @Test
    void anUpsertNeedsRequiredColumnsOnlyForNewRows() {
        imported("items", "a.csv", "id,name,price,sold_on\n1,a,1,2024-03-25\n2,b,2,\n");
        imported("items", "a.csv", "id,price\n1,7.5\n", "--upsert");
        assertThat(attempt(
                                "items",
                                "a.ndjson",
                                "{\"id\": 3, \"name\": \"c\"}\n{\"id\": 2, \"price\": null}",
                                "--upsert")
                        .out())
                .isEqualTo("Imported 2 rows into items\n");
        assertThat(attempt("items", "a.csv", "id,price\n1,9\n4,9\n", "--upsert").err())
                .contains("Line 3: name is required");
        assertThat(attempt("items", "a.csv", "id,name\n1,\n", "--upsert").err()).contains("Line 2: name is required");
        assertThat(attempt("items", "a.csv", "id,price\n1,8\n1,9\n", "--upsert").err())
                .contains("Line 3: id is given twice");
        http.get("/api/items?select=id,name,price,sold_on&order=id").expect(200, """
                [{id: 1, name: 'a', price: 7.5, sold_on: '2024-03-25'}, {id: 2, name: 'b', price: null, sold_on: null},
                 {id: 3, name: 'c', price: null, sold_on: null}]""");
    }

    @Test
    void aBadLineIsNamedAndNothingIsImported() {
        String good = IntStream.range(0, 1500).mapToObj(i -> "n" + i + ",1\n").collect(joining("", "name,price\n", ""));
        assertThat(refused("items", "a.csv", good + "last,lots\n"))
                .contains("Nothing was imported", "Line 1502: price must be a number");
        assertThat(refused("items", "a.csv", good + "n3,1\n")).contains("Line 1502: name");
        assertThat(refused("items", "a.ndjson", "{\"name\": \"a\"}\n{\"name\": "))
                .contains("Line 2 is not valid JSON");
        assertThat(refused("items", "a.json", "[\n{\"name\": \"a\"},\n7]")).contains("Line 3:");
        assertThat(site.column("SELECT count(*) FROM items")).containsExactly("0");
    }

    @Test
    void anAmbiguousDateNamesTheOptionThatSettlesIt() {
        String file = "name,sold_on\na,01/02/2024\n";
        assertThat(refused("items", "a.csv", file))
                .contains("Line 2, sold_on: \"01/02/2024\"", "--dates=dmy or --dates=mdy");
        imported("items", "a.csv", file, "--dates=dmy");
        assertThat(site.column("SELECT sold_on FROM items")).containsExactly("2024-02-01");
    }

    @Test
    void anUpsertKeepsWhatTheFileLeavesOutAndAnExportDefusesFormulas() {
        imported("items", "a.csv", "id,name,price,created_at\n1,a,-1.25,2020-01-01T00:00:00Z\n");
        imported("items", "a.csv", "id,name\n1,=1+1\n", "--upsert");
        assertThat(site.run("export", "items").out())
                .isEqualTo("id,name,price,sold_on,created_at\n1,'=1+1,-1.25,,2020-01-01T00:00:00+00:00\n");
    }

    @Test
    void aRowMayReferToOneFarBelowItButNotToNone() {
        String tree =
                IntStream.range(1, 1200).mapToObj(id -> id + ",1200\n").collect(joining("", "id,parent\n", "1200,1\n"));
        assertThat(refused("nodes", "a.csv", tree + "1201,5000\n"))
                .contains("Line 1202: parent refers to a row that does not exist");
        imported("nodes", "a.csv", tree);
        assertThat(site.column("SELECT count(*) FROM nodes WHERE parent = 1200"))
                .containsExactly("1199");
        assertThat(site.run("migrate", "inspect").err()).doesNotContain("nodes");
    }

    @Test
    void anExistingTableTakesItsKeysAndNumbersOnFromThem() {
        imported("old", "a.csv", "id,name\n41,a\n");
        assertThat(site.column("INSERT INTO old (name) VALUES ('b') RETURNING id"))
                .containsExactly("42");
    }

    @Test
    void anExportGoesThroughALink() throws IOException {
        Path real = site.file("real.csv", "earlier").home().resolve("real.csv");
        Path link = Files.createSymbolicLink(site.home().resolve("link.csv"), real);
        site.run("export", "nodes", link.toString());
        assertThat(real).hasContent("id,parent");
    }

    private static ObjectNode randomRow(int id, Random random) {
        Supplier<String> text = () -> random.ints(random.nextInt(5), 0, PIECES.size())
                .mapToObj(PIECES::get)
                .collect(joining());
        LocalDate day = LocalDate.ofEpochDay(random.nextInt(80_000) - 40_000L);
        ObjectNode row = Json.object()
                .put("text", text.get())
                .put("count", random.nextLong() >> random.nextInt(64))
                .put("ratio", BigDecimal.valueOf(random.nextInt(), random.nextInt(25) - 5))
                .put("price", BigDecimal.valueOf(random.nextLong() >> random.nextInt(64), 3))
                .put("flag", random.nextBoolean())
                .put("day", day.toString())
                .put("at", day + "T23:59:01.25" + (1 + random.nextInt(9)) + "+00:00");
        row.putArray("tags").add(text.get()).add(text.get());
        row.putObject("extra").put(text.get(), text.get());
        Json.keys(row).stream().filter(name -> random.nextInt(5) == 0).forEach(row::putNull);
        return row.put("id", id);
    }

    private void imported(String table, String name, String text, String... options) {
        assertThat(attempt(table, name, text, options).err()).isEmpty();
    }

    private String refused(String table, String name, String text) {
        TestSite.Outcome outcome = attempt(table, name, text);
        assertThat(outcome.exit()).isEqualTo(1);
        return outcome.err();
    }

    private TestSite.Outcome attempt(String table, String name, String text, String... options) {
        String file = site.file(name, text).home().resolve(name).toString();
        return site.run(Stream.concat(Stream.of("import", table, file), Stream.of(options))
                .toArray(String[]::new));
    }
}
