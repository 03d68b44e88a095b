package dev.basil.tables;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.TestSite;
import java.util.Map;
import org.junit.jupiter.api.Test;

class FieldsTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        declare(site, """
    const Things = table("things", {
      id: schema.id({ format: "serial" }),
      text: schema.string(), email: schema.email(), url: schema.url(), phone: schema.phone(),
      size: schema.enum(["s", "m"]), count: schema.integer(), ratio: schema.number(),
      price: schema.decimal({ scale: 2 }), flag: schema.boolean(), day: schema.date(), at: schema.datetime(),
      tags: schema.array(schema.string({ max: 3 }), { max: 2 }), extra: schema.object(),
    });
    const Member = schema.define("Member", {
      id: schema.id(),
      name: schema.string({ required: true, min: 2, max: 4 }),
      code: schema.string({ pattern: /^[a-z]+$/i, unique: true }),
      age: schema.integer({ min: 0, max: 150 }),
      plan: schema.string({ default: "what's ? :next" }),
      credit: schema.integer({ readOnly: true, default: 5 }),
    });
    const Members = schema.table(Member, db, "members");
    const Notes = table("notes", {
      id: schema.id(), text: schema.string(),
      created: schema.datetime({ auto: "create" }), updated: schema.datetime({ auto: "update" }),
    });
    const Defaults = table("defaults", {
      id: schema.id({ format: "serial" }), flag: schema.boolean({ default: false }),
      price: schema.decimal({ scale: 2, default: 1.5 }), day: schema.date({ default: "2026-01-31" }),
      tags: schema.array("string", { default: ["a"] }), extra: schema.object({ default: { a: 1 } }),
    });
    const formats = ["ulid", "uuid", "uuidv7", "nanoid", "cuid", "serial"];
    const Keyed = Object.fromEntries(formats.map((f) => [f, table(`by_${f}`, { id: schema.id({ format: f }) })]));
    export const put = api.public((req) => Things.insert(req.body));
    """);
    }

    @Test
    void everyTypeStoresItsValue() {
        String row = """
    { id: 1000, text: 'a', email: 'a@example.com', url: 'https://example.com/a?b', phone: '+1 (555) 010-0000',
      size: 'm', count: -3, ratio: 0.25, price: 19.99, flag: true, day: '2024-02-29',
      at: '2026-01-31T09:30:00+00:00', tags: ['a', 'b'], extra: { a: [1, null] } }""";
        http.put("/api/run", row).expect(200, row);
        gives("Things.find(1000)", row);
    }

    @Test
    void aFieldLeftOutIsNull() {
        gives("Object.entries(Things.insert({})).filter(([, value]) => value !== null).map(([key]) => key)", "['id']");
    }

    @Test
    void aValueOfTheWrongTypeIsRefusedForEveryFieldAtOnce() {
        http.put("/api/run", """
    { text: 1, email: 1, url: true, phone: 5550100000, count: 1.5, ratio: '1', price: 'cheap', flag: 1,
      day: 20260131, at: 0, tags: 'a', extra: [] }""")
                .expectFaults(
                        400,
                        "text TYPE",
                        "email TYPE",
                        "url TYPE",
                        "phone TYPE",
                        "count TYPE",
                        "ratio TYPE",
                        "price TYPE",
                        "flag TYPE",
                        "day TYPE",
                        "at TYPE",
                        "tags TYPE",
                        "extra TYPE");
    }

    @Test
    void badlyFormedTextIsRefused() {
        http.put(
                        "/api/run",
                        "{ email: 'a@b', url: 'javascript:go()', phone: '12', day: '2026-02-30', at: 'noon', size: 'M' }")
                .expectFaults(
                        400, "email FORMAT", "url FORMAT", "phone FORMAT", "day FORMAT", "at FORMAT", "size ENUM");
    }

    @Test
    void anArrayChecksItsLengthAndEachElement() {
        run("Things.insert({ tags: ['a', 'b', 'c'] })").expectFaults(400, "tags MAX_LENGTH");
        run("Things.insert({ tags: ['long', 1] })").expectFaults(400, "tags[0] MAX_LENGTH", "tags[1] TYPE");
    }

    @Test
    void aFormIsConvertedToTheTypesOfTheFields() {
        http.send(
                        "PUT",
                        "/api/run",
                        "application/x-www-form-urlencoded",
                        "count=7&flag=on&text=7&day=&tags=a&tags=b".getBytes(UTF_8))
                .expect(200)
                .expectAt("/count", "7")
                .expectAt("/flag", "true")
                .expectAt("/text", "'7'")
                .expectAt("/day", "null")
                .expectAt("/tags", "['a', 'b']");
    }

    @Test
    void aValidationFailureListsEveryBadFieldInTheEnvelope() {
        run("Members.insert({ age: -1 })").expect(400, """
    { error: { code: 'HTTP-400', message: 'age must be at least 0 (and 1 more)', field: 'age' },
      errors: [{ field: 'age', code: 'MIN_VALUE', message: 'age must be at least 0' },
               { field: 'name', code: 'REQUIRED', message: 'name is required' }] }""");
    }

    @Test
    void eachOptionHasItsCode() {
        run("Members.insert({ name: null })").expectFaults(400, "name REQUIRED");
        run("Members.insert({ name: 'a', age: 151 })").expectFaults(400, "name MIN_LENGTH", "age MAX_VALUE");
        run("Members.insert({ name: 'abcde', code: 'a1' })").expectFaults(400, "name MAX_LENGTH", "code PATTERN");
        run("Members.insert({ name: 'ab', credit: 9, nme: 1 })")
                .expectFaults(400, "credit READ_ONLY", "nme UNKNOWN_FIELD");
    }

    @Test
    void boundsAreInclusiveAndCountCharacters() {
        gives("Members.insert([{ name: 'ab', age: 0 }, { name: '🌿🌿🌿🌿', age: 150 }]).map((m) => m.age)", "[0, 150]");
        run("Members.insert({ name: '🌿' })").expectFaults(400, "name MIN_LENGTH");
    }

    @Test
    void aPatternKeepsItsFlagsAndEndsAtTheEndOfTheText() {
        gives("Member.validate({ name: 'ab', code: 'ABC' }).valid", "true");
        gives("Member.validate({ name: 'ab', code: 'abc\\n' }).valid", "false");
    }

    @Test
    void aPatternMeansWhatItDoesInJavaScript() {
        gives("""
    [[/^\\s$/, "\\u00a0"], [/^[^]$/, "a"], [/^[[a]$/, "["], [/^\\u{1F33F}$/u, "🌿"], [/^\\p{Letter}$/u, "é"]]
      .filter(([pattern, a]) => {
        try { return !schema.define("P", { a: schema.string({ pattern }) }).validate({ a }).valid; }
        catch { return true; }
      })
      .map(([pattern]) => pattern.source)""", "[]");
    }

    @Test
    void validateReportsWithoutThrowing() {
        gives("Member.validate({ name: 'ab' })", "{ valid: true, errors: [] }");
        gives(
                "Member.validate({})",
                "{ valid: false, errors: [{ field: 'name', code: 'REQUIRED', message: 'name is required' }] }");
        gives("[null, undefined, 'ab', []].map((row) => Member.validate(row).valid)", "[false, false, false, false]");
    }

    @Test
    void aDefaultFillsAMissingFieldButNotANullOne() {
        run("Members.insert({ name: 'ab' })")
                .expectAt("/plan", "\"what's ? :next\"")
                .expectAt("/credit", "5");
        run("Members.insert({ name: 'ab', plan: null })").expectAt("/plan", "null");
    }

    @Test
    void defaultsHoldForRowsWrittenInSqlToo() {
        gives(
                "db.execute('INSERT INTO defaults (id) VALUES (9)'); [Defaults.find(9), Defaults.insert({ id: 10 })]",
                """
    [{ id: 9, flag: false, price: 1.5, day: '2026-01-31', tags: ['a'], extra: { a: 1 } },
     { id: 10, flag: false, price: 1.5, day: '2026-01-31', tags: ['a'], extra: { a: 1 } }]""");
    }

    @Test
    void aDuplicateInAUniqueFieldIsAConflict() {
        run("Members.insert({ name: 'ab', code: 'taken' })").expect(200);
        run("Members.insert({ name: 'cd', code: 'taken' })").expect(409).expectAt("/error/field", "'code'");
    }

    @Test
    void anUpdateMovesOnlyTheUpdateStamp() {
        gives("""
    const note = Notes.insert({ text: "a" });
    db.execute("UPDATE notes SET created = '2020-01-01T00:00:00+00:00', updated = '2020-01-01T00:00:00+00:00'");
    const changed = Notes.update(note.id, { text: "b" });
    [note.created === note.updated, changed.created, new Date(changed.updated).getFullYear() > 2020]""", "[true, '2020-01-01T00:00:00+00:00', true]");
        run("Notes.insert({ created: '2020-01-01T00:00:00Z' })").expectFaults(400, "created READ_ONLY");
    }

    @Test
    void eachIdFormatHasItsShapeInATableAndFromTheIdModule() {
        Map.of(
                        "ulid",
                        "[0-9A-HJKMNP-TV-Z]{26}",
                        "uuid",
                        "[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}",
                        "uuidv7",
                        "[0-9a-f]{8}-[0-9a-f]{4}-7[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}",
                        "nanoid",
                        "[\\w-]{21}",
                        "cuid",
                        "c[0-9a-z]{24}")
                .forEach((format, shape) -> {
                    assertThat(run("const T = Keyed.%s; T.find(T.insert({}).id).id".formatted(format))
                                    .text())
                            .matches(shape);
                    assertThat(run("id.%s()".formatted(format)).text()).matches(shape);
                });
        assertThat(run("Notes.insert({}).id").text()).matches("[0-9A-Z]{26}");
    }

    @Test
    void timeOrderedIdsSortInTheOrderTheyWereMade() {
        gives(
                "[id.ulid, id.uuidv7].map((make) => Array.from({ length: 300 }, make).every((v, i, all) => !i || all[i - 1] < v))",
                "[true, true]");
    }

    @Test
    void aSerialIdCountsUpAndIsNeverReused() {
        gives(
                "const T = Keyed.serial; const made = ids(T.insert([{}, {}])); T.delete(2); [...made, T.insert({}).id]",
                "[1, 2, 3]");
    }

    @Test
    void anIdThatIsNoUuidIsRefused() {
        run("Keyed.uuid.insert({ id: 'nope' })").expectFaults(400, "id FORMAT");
        run("Keyed.uuid.find('nope')").expect(400);
    }
}
