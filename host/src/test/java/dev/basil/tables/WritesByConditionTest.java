package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.platform.config.Mode;
import dev.basil.testing.TestSite;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WritesByConditionTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        site.sql(
                "CREATE TABLE twins (id integer, a integer, b integer); INSERT INTO twins VALUES (1, 1, 0), (1, 2, 0)");
        declare(site, """
        const Twins = db.table("twins", { fields: { b: { write: { a: op.gt(0) } } } });
        const define = (name, fields, options) =>
          schema.table(schema.define(name, { id: schema.id({ format: "serial" }), ...fields }), db, name, options);
        const stock = () => ({
          shop: schema.integer(),
          units: schema.integer({ min: 0 }),
          code: schema.string({ unique: true }),
          state: schema.enum(["new", "sold"]),
          changed: schema.datetime({ auto: "update" }),
        });
        const rules = [{ field: "state", message: "Sold out means none", check: op.or({ state: "new" }, { units: op.lt(5) }) }];
        const Plain = define("plain", stock(), { rules });
        const Log = define("log", { line: schema.string() });
        const Hooked = define("hooked", stock(), {
          rules,
          audit: true,
          hooks: {
            beforeWrite(row) { if (row.code === "frozen" && row.shop === 2) throw api.conflict("It is frozen"); },
            afterWrite: (row, { action, previous }) => void (previous && row.shop !== 3 && Log.insert({ line: `${action} ${previous.units}>${row.units}` })),
          },
        });
        const Soft = define("soft", stock(), { softDelete: true });
        const Parts = define("parts", { plain_id: schema.ref("plain") });
        const Owned = define("owned", { ...stock(), owner: schema.string(), pin: schema.integer({ write: false }) }, {
          policy: { read: true, update: { owner: caller.id }, delete: { owner: caller.id } },
        });
        const fill = (T, ...units) => T.insert(units.map((units, i) => ({ id: i + 1, shop: 1, units, state: "new" })));
        const unitsOf = (T) => T.all().map((row) => row.units);
        """);
    }

    @BeforeEach
    void empty() {
        site.sql(
                "DELETE FROM parts; DELETE FROM plain; DELETE FROM hooked; DELETE FROM log; DELETE FROM soft; DELETE FROM owned; DELETE FROM _basil_audit");
    }

    @Test
    void aRowThatOnlySharesAnIdWithAMatchingRowIsNeverChanged() {
        throwsError("Twins.updateWhere({ a: 1 }, { b: 5 })", "Several rows have this id");
        gives("Twins.updateWhere({ a: 1 }, { a: 3 })", "{affected: 1}");
        gives("[Twins.sum('a'), Twins.sum('b')]", "[5, 0]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Plain", "Hooked", "Soft"})
    void onlyTheMatchingRowsAreChangedOrDeleted(String table) {
        run("fill(%s, 1, 2, 3)".formatted(table));
        gives("%s.updateWhere({ units: op.gt(1) }, { units: op.add(10), shop: 7 })".formatted(table), "{affected: 2}");
        gives(
                "%s.all({ select: 'shop,units' })".formatted(table),
                "[{shop: 1, units: 1}, {shop: 7, units: 12}, {shop: 7, units: 13}]");
        gives(
                "[%1$s.deleteWhere({ shop: 7 }), %1$s.deleteWhere({ shop: 7 }), unitsOf(%1$s)]".formatted(table),
                "[{affected: 2}, {affected: 0}, [1]]");
    }

    @Test
    void aSoftDeleteByConditionCanBeRestored() {
        gives(
                "fill(Soft, 1, 2); Soft.deleteWhere({ shop: 1 }); Soft.restore(2); [unitsOf(Soft), unitsOf(Soft.onlyDeleted())]",
                "[[2], [1]]");
    }

    @Test
    void aConditionThatTestsNothingIsRefused() {
        run("fill(Plain, 1)");
        throwsError("Plain.updateWhere({}, { units: 2 })", "plain.updateWhere needs a condition");
        throwsError("Plain.deleteWhere(op.and({}))", "plain.deleteWhere needs a condition");
        throwsError("Plain.deleteWhere()", "A condition is an object");
        throwsError("Plain.deleteWhere({ shop: undefined })", "has an undefined value");
        gives("Plain.updateWhere({ id: op.not(null) }, { units: 2 })", "{affected: 1}");
    }

    @Test
    void invalidChangesAreRefusedEvenIfNoRowMatches() {
        run("Plain.updateWhere({ shop: 9 }, { state: 'lost', units: -1 })")
                .expectFaults(400, "state ENUM", "units MIN_VALUE");
        run("Plain.updateWhere({ shop: 9 }, { unit: 1 })").expectFaults(400, "unit UNKNOWN_FIELD");
        run("Plain.updateWhere({ shop: 9 }, 5)").expectErrorWith(400, "The row must be an object");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Plain", "Hooked"})
    void aFailureNamesItsRowAndChangesNothing(String table) {
        run("fill(%s, 4, 9, 2)".formatted(table));
        String of = " of " + table.toLowerCase(Locale.ROOT) + ": ";
        String update = table + ".updateWhere({ shop: 1 }, %s)";
        run(update.formatted("{ units: op.add(-3) }")).expectErrorWith(400, "Row 3" + of + "units must be at least 0");
        run(update.formatted("{ units: op.add(0.5) }")).expectErrorWith(400, "Row 1" + of + "units must be an integer");
        run(update.formatted("{ units: op.add(9223372036854775800n) }"))
                .expectErrorWith(400, "Row 2" + of + "units must fit in 64 bits");
        run(update.formatted("{ state: 'sold' }")).expectErrorWith(400, "Row 2" + of + "Sold out means none");
        run(update.formatted("{ code: 'same' }")).expectErrorWith(409, "Row 2" + of);
        run(update.formatted("{ id: 1 }")).expectErrorWith(400, "Row 2" + of + "id cannot change");
        gives(
                "[unitsOf(%1$s), %1$s.count({ state: 'new', code: null }), Log.count()]".formatted(table),
                "[[4, 9, 2], 3, 0]");
    }

    @Test
    void aRowThatAHookOrAReferenceHoldsBackIsNamed() {
        run("fill(Hooked, 1, 2, 3); Hooked.update(2, { code: 'frozen' }); fill(Plain, 1, 2); Parts.insert({ plain_id: 2 })")
                .expect(200);
        run("Hooked.updateWhere({ shop: 1 }, { shop: 2 })").expectErrorWith(409, "Row 2 of hooked: It is frozen");
        run("Plain.deleteWhere({ shop: 1 })").expectErrorWith(409, "Row 2 of plain: ");
        gives("[Hooked.count({ shop: 1 }), Plain.count()]", "[3, 2]");
    }

    @Test
    void hooksAndTheAuditSeeEachRow() {
        run("fill(Hooked, 1, 2); Hooked.updateWhere({ shop: 1 }, { units: op.add(2) }); Hooked.deleteWhere({ units: 4 })")
                .expect(200);
        gives("Log.all().map((row) => row.line)", "['update 1>3', 'update 2>4', 'delete 4>4']");
        assertThat(site.column("SELECT action || row_id FROM _basil_audit ORDER BY id"))
                .containsExactly("create1", "create2", "update1", "update2", "delete2");
    }

    @Test
    void policiesAndFieldRulesHold() {
        site.sql(
                "INSERT INTO owned (id, shop, units, owner) VALUES (1, 1, 1, 'ann'), (2, 1, 2, 'bob'), (3, 1, 3, 'ann')");
        http = site.as("ann");
        try {
            gives("Owned.updateWhere({ shop: 1 }, { units: op.add(10) })", "{affected: 2}");
            run("Owned.updateWhere({ id: 2 }, { units: 0 })").expect(403);
            run("Owned.updateWhere({ shop: 1 }, { owner: 'bob' })")
                    .expectErrorWith(403, "Row 1 of owned: The rules of owned do not let you update");
            run("Owned.updateWhere({ shop: 1 }, { pin: op.add(1) })").expectErrorWith(403, "pin is not yours to set");
            run("Owned.deleteWhere({ id: 2 })").expect(403);
            gives(
                    "[unitsOf(Owned), Owned.deleteWhere({ shop: 1 }), unitsOf(Owned)]",
                    "[[11, 2, 13], {affected: 2}, [2]]");
        } finally {
            http = site.anonymous();
        }
    }

    @Test
    void manyRowsTakeOneStatementUnlessTheyAreObserved() {
        for (String table : List.of("plain", "owned", "soft", "hooked")) {
            site.sql("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1100) INSERT INTO "
                    + table + " (id, shop, units, state) SELECT i, 1, i % 3, 'new' FROM n");
        }
        site.sql("UPDATE owned SET owner = 'ann'");
        site.stop().start(Mode.DEV);
        http = site.as("ann");
        try {
            assertThat(writesOf("Plain.updateWhere({ shop: 1 }, { units: op.add(1), state: 'sold' })"))
                    .containsExactly("UPDATE");
            assertThat(writesOf("Owned.updateWhere({ shop: 1 }, { units: 0, owner: 'ann' })"))
                    .containsExactly("UPDATE");
            assertThat(writesOf("Owned.deleteWhere({ shop: 1 })")).containsExactly("DELETE");
            assertThat(writesOf("Soft.deleteWhere({ shop: 1 })")).containsExactly("UPDATE");
            assertThat(writesOf("Hooked.updateWhere({ shop: 1 }, { shop: 3 })")).hasSizeGreaterThan(1);
            assertThat(site.column("SELECT count(*) FROM _basil_audit")).containsExactly("1100");
        } finally {
            http = site.stop().start().anonymous();
        }
    }

    private List<String> writesOf(String script) {
        run(script).expect(200, "{affected: 1100}");
        return site.as("root", "admin")
                .get("/api/_admin/requests")
                .expect(200)
                .json()
                .path("requests")
                .valueStream()
                .filter(request -> request.path("path").asText().equals("/api/run"))
                .max(Comparator.comparing(request -> request.path("at").asText()))
                .orElseThrow()
                .path("sql")
                .valueStream()
                .flatMap(sql -> Stream.of("INSERT", "UPDATE", "DELETE")
                        .filter(verb -> sql.asText().contains("ms  " + verb)))
                .toList();
    }
}
