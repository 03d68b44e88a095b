package dev.basil.tables;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ValuesTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        declare(site, """
    const Cells = table("cells", {
      id: schema.id(), big: schema.integer(), money: schema.decimal({ scale: 4 }), ratio: schema.number(),
      text: schema.string(), flag: schema.boolean(), day: schema.date(), at: schema.datetime(),
      words: schema.array("string"), bigs: schema.array("integer"), times: schema.array("datetime"),
      rows: schema.array(schema.object()), extra: schema.object(),
    });
    export const put = api.public((req) => {
      const stored = Cells.insert(req.body);
      const copy = Cells.insert({ ...stored, id: undefined });
      const select = Object.keys(req.body).join();
      return Cells.findBy({ ...req.body, id: copy.id }, { select });
    });
    """);
    }

    @BeforeEach
    void empty() {
        run("db.execute('DELETE FROM cells')").expect(200);
    }

    @Test
    void integersKeepAll64Bits() {
        survives("big", "0", "9007199254740993", "9223372036854775807", "-9223372036854775808");
        http.put("/api/run", "{ big: 9223372036854775808 }").expectFaults(400, "big MAX_VALUE");
    }

    @Test
    void anIntegerIsABigIntOnlyPastTheSafeRange() {
        gives(
                "Cells.insert([{ big: 2 ** 53 - 1 }, { big: 2n ** 53n + 1n }]).map((cell) => typeof cell.big)",
                "['number', 'bigint']");
        gives("[Cells.max('big') + 2n, Cells.sum('big')]", "[9007199254740995, 18014398509481984]");
        run("?select=big&big=gt.9007199254740992", "Cells.query(req)").expect(200, "[{ big: 9007199254740993 }]");
    }

    @Test
    void aSumPast64BitsIsExactOrRefusedByName() {
        Answer sum = run("Cells.insert([{ big: 2n ** 62n }, { big: 2n ** 62n }]); Cells.sum('big')");
        if (backend == Backend.SQLITE) {
            sum.expectError(400, "The sum does not fit in the 64 bits that SQLite has for it");
        } else {
            sum.expect(200, "9223372036854775808");
        }
    }

    @Test
    void decimalsKeepEveryDigit() {
        survives("money", "0.1", "-0.0001", "1234567890123.4567", "123456789012345678901234567890.1234");
    }

    @Test
    void decimalsRoundHalfAwayFromZeroAndSortAsNumbers() {
        gives(
                "Cells.insert(['10', 9.00005, -0.00005].map((money) => ({ money }))); Cells.all({ select: 'money', order: 'money' })",
                "[{ money: -0.0001 }, { money: 9.0001 }, { money: 10 }]");
    }

    @Test
    void decimalsOfFifteenDigitsAreComparedSortedAndSummedExactly() {
        gives("""
    const [low, high] = ["10000000000.0001", "10000000000.0002"];
    Cells.insert([{ id: "a", money: high }, { id: "b", money: low }]);
    [Cells.count({ money: op.gt(low) }), ids(Cells.all({ order: "money" })), Cells.max("money"), Cells.sum("money")]""", "[1, ['b', 'a'], 10000000000.0002, 20000000000.0003]");
    }

    @Test
    void doublesKeepEveryBit() {
        gives(
                "[0.1 + 0.2, 1 / 3, 1e21, 1e20, 2 ** 60, 5e-324, Number.MAX_VALUE, -1.5e-7].filter((ratio) => Cells.insert({ ratio }).ratio !== ratio)",
                "[]");
    }

    @Test
    void whatJsonCannotHoldIsRefused() {
        throwsError("Cells.insert({ ratio: NaN })", "NaN");
        throwsError("Cells.insert({ at: new Date('never') })", "invalid Date");
        throwsError("Cells.insert({ extra: new Map() })", "Map");
    }

    @Test
    void anyUnicodeSurvives() {
        survives("text", "'é e\\u0301 中文 עברית 🌿'", "'\\u0001\\t\\r\\n\\u2028\\ufeff\\uffff'", "'\\\\ \"'", "' pad '");
    }

    @Test
    void textThatLooksLikeSomethingElseStaysText() {
        survives(
                "text", "'007'", "'1e3'", "'null'", "'true'", "'{\"a\": 1}'", "'2026-01-31'", "'12345678901234567890'");
    }

    @Test
    void textThatADatabaseWouldCorruptIsRefused() {
        run("Cells.insert({ text: 'a\\0b' })").expectFaults(400, "text FORMAT");
        run("Cells.insert({ text: '\\ud83c' })").expectFaults(400, "text FORMAT");
    }

    @Test
    void nullEmptyAndFalseStayApart() {
        survives("text", "''", "null");
        survives("flag", "false", "true", "null");
        survives("words", "[]", "['']", "null");
        survives("extra", "{}", "null");
        gives("Cells.count({ text: '' })", "2");
    }

    @Test
    void datesSurviveAcrossTheCalendar() {
        survives("day", "'0001-01-01'", "'1582-10-10'", "'1969-12-31'", "'9999-12-31'");
        survives("at", "'1969-12-31T23:59:59.999+00:00'", "'2026-01-31T09:30:00.123456+00:00'");
    }

    @Test
    void anInstantIsStoredInUtcAndComparedAsAnInstant() {
        gives("""
    Cells.insert(["2026-01-31T09:30:00.5Z", "2026-01-31T11:30:00+02:00", new Date(0)].map((at) => ({ at })));
    Cells.all({ order: "at" }).map((cell) => cell.at)""", "['1970-01-01T00:00:00+00:00', '2026-01-31T09:30:00+00:00', '2026-01-31T09:30:00.5+00:00']");
        gives("Cells.count({ at: '2026-01-31T04:30:00-05:00' })", "1");
    }

    @Test
    void arraysKeepTheirElements() {
        survives("words", "['a,b', '{c}', 'NULL', null, '\"', '\\\\', ' ']");
        survives("bigs", "[9223372036854775807, -1]");
        survives("times", "['2026-01-31T09:30:00+00:00']");
        survives("rows", "[{ a: [1] }, {}]");
    }

    @Test
    void objectsKeepTheirKeysAndNumbers() {
        survives(
                "extra",
                "{ big: 9007199254740993, exact: 0.12345678901234567890123, '': { 'é': [null, true] } }",
                "{ '__proto__': { admin: true }, toJSON: 1, constructor: 2 }");
    }

    /** Each value goes from a body to a row, through a script to a second row, and is found there by a condition. */
    private void survives(String field, String... values) {
        for (String value : values) {
            String row = "{ " + field + ": " + value + " }";
            http.put("/api/run", row).expect(200, row);
        }
    }
}
