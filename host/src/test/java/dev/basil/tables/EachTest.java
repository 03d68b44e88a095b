package dev.basil.tables;

import dev.basil.testing.TestSite;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class EachTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        site.sql("""
        CREATE TABLE pairs (a integer, b integer, PRIMARY KEY (a, b));
        CREATE TABLE loose (n integer);
        WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3000) INSERT INTO loose SELECT i FROM n;
        INSERT INTO pairs SELECT n % 7, n FROM loose;
        CREATE VIEW repeats AS SELECT a AS id, b FROM pairs;
        """);
        declare(site, """
        const Item = schema.define("Item", { id: schema.id({ format: "serial" }), n: schema.integer() });
        const Items = schema.table(Item, db, "items", {
          policy: { read: { n: op.neq(13) }, create: true, delete: true },
          hooks: { afterLoad: (row) => ({ ...row, loaded: true }) },
        });
        const [Pairs, Loose, Repeats] = ["pairs", "loose", "repeats"].map((name) => db.table(name));
        const atLoad = [...Loose.each()].length;
        const summary = (rows, of) => { const all = [...rows].map(of); return [all.length, new Set(all).size, all[0], all.at(-1)]; };
        """);
    }

    @BeforeEach
    void fill() {
        site.sql("DELETE FROM items; INSERT INTO items (id, n) SELECT -n, n FROM loose");
    }

    @Test
    void itGivesEveryReadableRowWhateverTheUrlSays() {
        run("?limit=1&offset=20", "summary(Items.each(), (row) => row.loaded && row.id)")
                .expect(200, "[2999, 2999, -3000, -1]");
        gives(
                "summary(Items.each({ n: op.gt(500) }, { select: 'value:n' }), (row) => row.value)",
                "[2500, 2500, 3000, 501]");
        gives("[[...Items.each({ n: 0 })], atLoad]", "[[], 3000]");
    }

    @Test
    void anyOrderAndAnyKeyWillDo() {
        gives("summary(Items.each({}, { order: 'n' }), (row) => row.loaded && row.n)", "[2999, 2999, 1, 3000]");
        gives("summary(Pairs.each(), (row) => row.b)", "[3000, 3000, 7, 2995]");
        gives("summary(Loose.each(), (row) => row.n).slice(0, 2)", "[3000, 3000]");
        gives(
                "db.transaction(() => summary(Pairs.each({}, { select: 'b,count()', order: 'b.desc' }), (row) => row.b))",
                "[3000, 3000, 3000, 1]");
    }

    @Test
    void aLoopMayWriteToTheTableThatItReads() {
        gives("""
        let seen = 0;
        db.transaction(() => {
          for (const { id, n } of Items.each({ n: op.lte(600) })) { seen++; Items.delete(id); Items.insert({ n }); }
        });
        [seen, Items.count({ id: op.gt(0) })]
        """, "[599, 599]");
    }

    @Test
    void rowsAddedAfterTheLastCompositeKeyAreLeftOut() {
        gives("""
        let seen = 0;
        db.transaction(() => {
          for (const { b } of Pairs.each({ a: 6 })) { seen++; Pairs.insert({ a: 6, b: b + 3000 }); }
          Pairs.deleteWhere({ b: op.gt(3000) });
        });
        seen
        """, "428");
    }

    @Test
    void aViewThatRepeatsItsIdsLosesNoRow() {
        gives("summary(Repeats.each(), (row) => row.b).slice(0, 2)", "[3000, 3000]");
    }

    @Test
    void returningTheIteratorIsAnErrorAndNotAnEmptyObject() {
        throwsError("JSON.stringify({ items: Items.each() })", "each() gives its rows to a loop");
    }

    @Test
    void mistakesAreReportedAtTheCall() {
        throwsError("Items.each({ m: 1 })", "column items.m does not exist");
        throwsError("Items.each(undefined)", "A condition is an object");
        throwsError("Items.each({}, { limit: 5 })", "unknown option \"limit\"");
    }

    @Test
    void unfinishedLoopsAreBoundedAndEndWithTheRequest() {
        gives("for (let i = 0; i < 150; i++) for (const row of Items.each({ n: 1 })) break; true", "true");
        throwsError("for (let i = 0; i < 150; i++) Items.each()", "More than 100 loops");
        run("globalThis.kept = Items.each(); 1").expect(200);
        throwsError("kept.next()", "only in the request or job that called it");
    }
}
