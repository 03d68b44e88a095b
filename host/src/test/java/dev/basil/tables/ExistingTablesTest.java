package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class ExistingTablesTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        site.sql("""
    CREATE TABLE "Artist" ("ArtistId" %s PRIMARY KEY, "Name" varchar(20) NOT NULL,
      "Fee" numeric(10,2) DEFAULT 1.5 CHECK ("Fee" >= 0), "Live" boolean, "Since" timestamp, "Logo" %s);
    CREATE TABLE credit (artist integer REFERENCES "Artist", part text, share integer,
      twice integer GENERATED ALWAYS AS (share * 2) STORED, PRIMARY KEY (part, artist));
    CREATE TABLE "odd ""table"" ?" ("select" text PRIMARY KEY, "a b" text, "q""uote's" text, "a.b" text,
      "größe :x ? {}" integer, "order" integer);
    CREATE TABLE log (line text);
    CREATE VIEW live AS SELECT "ArtistId" AS id, "Name" AS name, "Live" AS live FROM "Artist" WHERE "Live";
    CREATE VIEW totals AS SELECT part, count(*) AS credits FROM credit GROUP BY part;
    INSERT INTO "Artist" ("Name", "Fee", "Live", "Since")
      VALUES ('Solo', 0.99, true, '2009-01-01 10:00:00'), ('Duo', 2, false, NULL);
    INSERT INTO credit (artist, part, share) VALUES (1, 'voice', 1), (2, 'bass', 2), (1, 'bass', 3);
    """.formatted(
                backend == Backend.SQLITE ? "integer" : "serial", backend == Backend.SQLITE ? "blob" : "bytea"));
        declare(site, """
    const Artists = db.table("Artist", { fields: { Name: { min: 2 }, Live: { readOnly: true } } });
    const Credits = db.table("credit");
    const Odd = db.table('odd "table" ?');
    """);
    }

    @Test
    void typesComeFromTheDatabase() {
        gives(
                "Artists.find(1)",
                "{ ArtistId: 1, Name: 'Solo', Fee: 0.99, Live: true, Since: '2009-01-01T10:00:00', Logo: null }");
        gives("Artists.count({ Since: '2009-01-01T10:00:00' })", "1");
    }

    @Test
    void theDatabaseSuppliesKeysAndDefaults() {
        gives(
                "Artists.insert([{ Name: 'Trio' }, { Name: 'Band', Fee: 3 }]).map((a) => [a.ArtistId > 2, a.Fee])",
                "[[true, 1.5], [true, 3]]");
    }

    @Test
    void bytesAreWrittenInHex() {
        gives("[Artists.update(2, { Logo: new Uint8Array([0, 255]) }).Logo]", "['\\\\x00ff']");
    }

    @Test
    void writesAreCheckedAgainstColumnsAndFieldOptions() {
        run("Artists.insert({ Fee: 'free', name: 'x' })")
                .expectFaults(400, "Name REQUIRED", "Fee TYPE", "name UNKNOWN_FIELD");
        run("Artists.insert({ Name: 'x', Live: true })").expectFaults(400, "Name MIN_LENGTH", "Live READ_ONLY");
    }

    @Test
    void theConstraintsOfTheDatabaseHold() {
        assertThat(run("Artists.update(1, { Fee: -1 })").expect(400).text()).doesNotContain(">=");
        run("Credits.insert({ artist: 99, part: 'drums' })").expect(409);
        run("Credits.insert({ artist: 1, part: 'bass' })").expect(409);
    }

    @Test
    void aGeneratedColumnCannotBeWritten() {
        run("Credits.update(['bass', 1], { twice: 1 })").expect(400);
    }

    @Test
    void relationsComeFromTheForeignKeys() {
        gives("Artists.find(2, { select: 'Name,credit(part)' })", "{ Name: 'Duo', credit: [{ part: 'bass' }] }");
    }

    @Test
    void aCompositeKeyOrdersAndFindsRows() {
        gives("Credits.all().map((credit) => credit.share)", "[3, 2, 1]");
        gives(
                "[['bass', 2], { artist: 2, part: 'bass' }, 'bass,2'].map((key) => Credits.find(key).share)",
                "[2, 2, 2]");
    }

    @Test
    void aCompositeKeyWritesOneRow() {
        gives("""
    Credits.insert({ artist: 2, part: "voice", share: 1 });
    [Credits.upsert({ artist: 2, part: "voice", share: 4 }).twice, Credits.update(["voice", 2], { share: 5 }).twice,
     Credits.delete(["voice", 2]), Credits.count()]""", "[8, 10, { affected: 1 }, 3]");
    }

    @Test
    void halfACompositeKeyIsRefused() {
        run("Credits.delete({ part: 'bass' })").expect(400);
        run("Credits.find('bass')").expect(400);
    }

    @Test
    void oddIdentifiersWorkInEveryCall() {
        String row = "{ 'select': 'k', 'a b': '1', \"q\\\"uote's\": '2', 'a.b': '3', 'größe :x ? {}': 4, order: 5 }";
        gives("Odd.insert(" + row + "); Odd.upsert(" + row + "); Odd.findBy(" + row + ")", row);
        run("?select=\"a b\",\"a.b\"&\"order\"=eq.5&order=\"a.b\".desc", "Odd.query(req)")
                .expect(200, "[{ 'a b': '1', 'a.b': '3' }]");
        gives(
                "[Odd.update('k', { 'a.b': 'x' })['a.b'], Odd.sum('größe :x ? {}'), Odd.delete('k')]",
                "['x', 4, { affected: 1 }]");
    }

    @Test
    void aViewIsReadLikeATable() {
        gives("db.table('live').find(1)", "{ id: 1, name: 'Solo', live: true }");
        run("?credits=gt.1", "db.table('totals').query(req)").expect(200, "[{ part: 'bass', credits: 2 }]");
    }

    @Test
    void aWriteToAViewThatCannotTakeOneChangesNothing() {
        throwsError("db.table('totals').insert({ part: 'drums' })", "view");
        gives("Credits.count()", "3");
    }

    @Test
    void aTableWithoutAKeyHasRowsButNoIds() {
        gives(
                "const Log = db.table('log'); Log.insert([{ line: 'a' }, { line: 'a' }]); Log.all()",
                "[{ line: 'a' }, { line: 'a' }]");
        throwsError("db.table('log').delete(1)", "no primary key");
    }

    @Test
    void basilsOwnTablesCannotBeBound() {
        throwsError("db.table('_basil_users').all()", "_basil_");
    }
}
