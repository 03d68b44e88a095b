package dev.basil.api.admin;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Answer;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EntityChangesTest extends OnEntities {
    private int made;

    @Override
    protected void prepare(TestSite site) {
        site.sql("CREATE TABLE shelves (id integer PRIMARY KEY); INSERT INTO shelves VALUES (1)");
    }

    /** The field v holds a value in one row and none in another. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {type: 'string'}                  | 'a'          | {type: 'string', max: 5, index: true}            | safe    | ['a', null]
            {type: 'string'}                  | 'a'          | {type: 'string', default: 'x'}                   | safe    | ['a', null]
            {type: 'string'}                  | 'a'          | {type: 'string', required: true, default: 'x'}   | safe    | ['a', 'x']
            {type: 'string', unique: true}    | 'a'          | {type: 'enum', values: ['a', 'b']}               | safe    | ['a', null]
            {type: 'integer'}                 | 1            | {type: 'ref', table: 'shelves'}                  | any     | [1, null]
            {type: 'ref', table: 'shelves'}   | 1            | {type: 'ref', table: 'shelves', onDelete: 'cascade'} | safe | [1, null]
            {type: 'ref', table: 'shelves'}   | 1            | {type: 'string'}                                 | confirm | ['1', null]
            {type: 'string', index: true}     | '12'         | {type: 'integer', index: true}                   | confirm | [12, null]
            {type: 'integer'}                 | 12           | {type: 'decimal', scale: 2}                      | confirm | [12, null]
            {type: 'number'}                  | 1.75         | {type: 'integer'}                                | confirm | [2, null]
            {type: 'decimal', scale: 2}       | 1.26         | {type: 'decimal', scale: 1}                      | confirm | [1.3, null]
            {type: 'boolean'}                 | true         | {type: 'string'}                                 | confirm | ['true', null]
            {type: 'string'}                  | 'true'       | {type: 'boolean'}                                | confirm | [true, null]
            {type: 'string'}                  | '2026-01-31' | {type: 'date'}                                   | confirm | ['2026-01-31', null]
            {type: 'string'}                  | 'a'          | {type: 'integer'}                                | refused |
            {type: 'string'}                  | 'a'          | {type: 'date'}                                   | refused |
            {type: 'string'}                  | 'a'          | {type: 'object'}                                 | refused |
            {type: 'string'}                  | 'a'          | {type: 'array', of: {type: 'string'}}            | refused |
            {type: 'string'}                  | 'a'          | {type: 'string', required: true}                 | refused |
            {type: 'string'}                  | 'c'          | {type: 'enum', values: ['a', 'b']}               | refused |
            {type: 'string'}                  | ''           | {type: 'email'}                                  | refused |
            {type: 'email'}                   | 'a@b.example' | {type: 'url'}                                   | refused |
            {type: 'string'}                  | 'a'          | {type: 'phone'}                                  | refused |
            {type: 'integer'}                 | 3            | {type: 'enum', values: ['1', '2']}               | refused |
            {type: 'string'}                  | '12'         | {type: 'object'}                                 | refused |
            {type: 'array', of: {type: 'string'}} | ['a']    | {type: 'array', of: {type: 'email'}}             | refused |
            {type: 'object'}                  | {n: 'a'}     | {type: 'object', fields: {n: {type: 'integer'}}} | refused |
            {type: 'object', fields: {n: {type: 'string'}}} | {n: 'a'} | {type: 'object', fields: {n: {type: 'url'}}} | refused |
            {type: 'object', fields: {n: {type: 'string'}}} | {n: 'a'} | {type: 'object', fields: {m: {type: 'url'}}} | safe | [{n: 'a'}, null]
            {type: 'string'}                  | 'a@b.example' | {type: 'email', max: 3}                         | safe    | ['a@b.example', null]
            {type: 'array', of: {type: 'string'}} | ['a']    | {type: 'array', of: {type: 'enum', values: ['a']}} | safe  | [['a'], null]
            {type: 'enum', values: ['a', 'b']} | 'a'         | {type: 'enum', values: ['b']}                    | safe    | ['a', null]
            {type: 'integer'}                 | 7            | {type: 'ref', table: 'shelves'}                  | refused |
            """)
    void aFieldChangesWithItsValuesOrNotAtAll(String from, String value, String to, String outcome, String values) {
        String name = entity("v: " + from, "[{v: " + value + "}, {v: null}]");
        String stored = admin().get(ENTITIES + name).text();
        if (outcome.equals("confirm")) {
            change(name, "v: " + to).expect(409).expectAt("/error/hint", "'Send it again with ?confirm=true.'");
        }
        change(name + (outcome.equals("safe") ? "" : "?confirm=true"), "v: " + to)
                .expect(values == null ? 409 : 200);

        JsonNode expected = Answer.lenient(values == null ? "[" + value + ", null]" : values);
        admin().get("/api" + name)
                .expect(200, "[{id: 1, v: %s}, {id: 2, v: %s}]".formatted(expected.get(0), expected.get(1)));
        assertThat(admin().get(ENTITIES + name).text().equals(stored)).isEqualTo(values == null);
        admin().get("/api/_admin/status").expectAt("/warnings", "[]");
    }

    @Test
    void aValueThatDoesNotFitANewTypeIsNamedByItsRow() {
        String name = entity("a: {type: 'string'}", "[{a: 'ann@example.com'}, {a: 'bob'}]");
        change(name, "a: {type: 'email'}")
                .expectError(
                        409,
                        "a cannot change: in the row with id 2, a must be an email address. Change the stored values first.");
    }

    @Test
    void removingAFieldNeedsConfirmationOnlyIfItHasValues() {
        String name = entity("a: {type: 'string', unique: true}, b: {type: 'string'}", "[{a: 'x'}]");
        change(name, "a: {type: 'string', unique: true}, c: {type: 'integer', required: true, default: 3}")
                .expect(200);
        change(name, "c: {type: 'integer'}").expectError(409, "This could lose data: it removes a with its 1 value.");
        change(name + "?confirm=false", "c: {type: 'integer'}").expect(409);
        change(name + "?confirm=true", "c: {type: 'integer'}").expect(200);
        admin().post("/api" + name, "{}").expect(201, "{id: 2, c: null}");
        admin().get("/api" + name + "/1").expect(200, "{id: 1, c: 3}");
    }

    @Test
    void uniqueAndRequiredComeAndGo() {
        String name = entity("a: {type: 'string'}", "[{a: 'x'}]");
        change(name, "a: {type: 'string', unique: true, required: true}").expect(200);
        admin().post("/api" + name, "{a: 'x'}").expect(409);
        change(name, "a: {type: 'string'}").expect(200);
        admin().post("/api" + name, "[{a: 'x'}, {a: null}]").expect(201);
        change(name, "a: {type: 'string', unique: true}")
                .expectError(409, "a cannot change: 2 rows share a value, so it cannot be unique.");
    }

    @Test
    void aChangeThatFailsLateLeavesEverythingAsItWas() {
        String name = entity("a: {type: 'string'}", "[{a: 'x'}]");
        admin().put(
                        ENTITIES + name + "?confirm=true",
                        "{fields: {id: {type: 'id', format: 'serial'}, b: {type: 'string'}}, policy: {ownedBy: 'a'}}")
                .expect(400);
        admin().put(ENTITIES + name + "?confirm=true", "{fields: {a: {type: 'string'}}}")
                .expect(409);
        admin().put(ENTITIES + name, "{name: 'other', fields: {a: {type: 'string'}}}")
                .expectError(400, "To rename the entity, also give \"was\": \"" + name.substring(1) + "\"");
        admin().get("/api" + name).expect(200, "[{id: 1, a: 'x'}]");
        admin().get("/api/_admin/status").expectAt("/error", "null");
    }

    @Test
    void endingSoftDeletionSaysThatDeletedRowsComeBack() {
        String name = entity("a: {type: 'string'}", "[{a: 'x'}]");
        admin().put(
                        ENTITIES + name,
                        "{fields: {id: {type: 'id', format: 'serial'}, a: {type: 'string'}}, softDelete: true}")
                .expect(200);
        admin().delete("/api" + name + "/1").expect(204);
        change(name, "a: {type: 'string'}").expectError(409, "This could lose data: it brings back 1 deleted row.");
        change(name + "?confirm=true", "a: {type: 'string'}").expect(200);
        admin().get("/api" + name).expect(200, "[{id: 1, a: 'x'}]");
    }

    @Test
    void aFieldThatAStoredPermissionNamesStays() {
        String name = entity("a: {type: 'string'}", "[{a: 'x'}]");
        admin().post(
                        "/api/_admin/permissions",
                        "{table: '%s', role: 'user', action: 'read', filter: {a: {_eq: 'x'}}}"
                                .formatted(name.substring(1)))
                .expect(201);
        change(name + "?confirm=true", "b: {type: 'string'}").expect(409);
        admin().delete(ENTITIES + name + "?confirm=true").expect(204);
        admin().get("/api/_admin/permissions").expect(200, "[]");
    }

    @Test
    void deletingAnEntityWithRowsNeedsConfirmationOrKeepsItsTable() {
        String dropped = entity("a: {type: 'string'}", "[{a: 'x'}]");
        admin().delete(ENTITIES + dropped).expect(409);
        admin().delete(ENTITIES + dropped + "?confirm=true").expect(204);
        admin().get("/api" + dropped).expect(404);
        create("{name: '%s', fields: {b: {type: 'string'}}}".formatted(dropped.substring(1)));

        String kept = entity("a: {type: 'string'}", "[{a: 'x'}]");
        admin().delete(ENTITIES + kept + "?keep=true").expect(204);
        admin().get("/api" + kept).expect(404);
        assertThat(site.column("SELECT a FROM " + kept.substring(1))).containsExactly("x");
    }

    /** Gives the new entity's name, after a slash. */
    private String entity(String fields, String rows) {
        String name = "e" + made++;
        create("{name: '%s', fields: {id: {type: 'id', format: 'serial'}, %s}}".formatted(name, fields));
        admin().post("/api/" + name, rows).expect(201);
        return "/" + name;
    }

    private Answer change(String name, String fields) {
        return admin().put(ENTITIES + name, "{fields: {id: {type: 'id', format: 'serial'}, %s}}".formatted(fields));
    }
}
