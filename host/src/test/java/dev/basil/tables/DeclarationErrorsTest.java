package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeclarationErrorsTest {
    private static TestSite site;

    @BeforeAll
    static void createSite() {
        site = new TestSite(Backend.SQLITE).sql("CREATE TABLE old (id integer PRIMARY KEY, name text)");
    }

    @AfterAll
    static void closeSite() {
        site.close();
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
    table({ a: schema.string({ requird: true }) })                | unknown option "requird"
    table({ a: schema.boolean({ max: 1 }) })                      | unknown option "max"
    table({ a: schema.id({ format: "uuid4" }) })                  | unknown format "uuid4"
    table({ a: schema.array(schema.string({ mx: 1 })) })          | unknown option "mx"
    table({ a: schema.string({ required: undefined }) })          | required cannot be undefined
    table({ a: schema.integer({ default: "one" }) })              | must be an integer
    table({ a: schema.integer({ min: 2, max: 1 }) })              | min is greater than max
    table({ a: schema.enum([]) })                                 | an enum needs a list
    table({ a: schema.ref("nowhere") })                           | refers to "nowhere"
    table({ a: schema.id() }, { polcy: {} })                      | unknown option "polcy"
    table({ a: schema.id() }); table({ b: schema.id() })          | declared twice
    db.table("old", { polcy: {} })                                | unknown option "polcy"
    db.table("old", { fields: { nmae: { max: 1 } } })             | nmae
    db.table("olt")                                               | Did you mean "old"?
    schema.define("T", { a: schema.id() }, { polcy: {} })         | schema.define
    """)
    void aMistakeInADeclarationIsALoadError(String declaration, String message) {
        site.module("broken.js", """
    const table = (fields, options) => schema.table(schema.define("T", fields), db, "t", options);
    %s;
    export const get = () => 1;
    """.formatted(declaration));
        TestSite.Outcome outcome = site.run("check");
        assertThat(outcome.err()).contains(message);
        assertThat(outcome.exit()).isNotZero();
    }
}
