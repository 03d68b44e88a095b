package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class TestCommandTest {
    private static final String IMPORTS =
            "import { afterEach, beforeEach, describe, expect, request, test } from 'basil/test';\n";

    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    @ParameterizedTest
    @EnumSource(Backend.class)
    void eachFileGetsAnEmptyCopyOfTheDatabaseAndIsNoRoute(Backend backend) {
        String tests = IMPORTS + """
                test("starts empty", async () => expect((await request.get("/api/pots")).body).toEqual([]));
                test("writes", async () => expect((await request.post("/api/pots", { id: 2 })).status).toBe(201));
                export const get = () => "served";
                """;
        try (TestSite pots = new TestSite(backend)) {
            pots.sql("create table pots (id integer primary key); insert into pots values (1)")
                    .module("pots.js", "export default api.resource(db.table('pots'), { access: 'public' });")
                    .file("sites/api/a.test.js", tests)
                    .file("sites/api/b.test.js", tests);

            TestSite.Outcome outcome = pots.run("test");

            assertThat(outcome.out()).as(outcome.err()).endsWith("\n4 passed, 0 failed\n");
            assertThat(outcome.exit()).isZero();
            assertThat(pots.column("select id from pots")).containsExactly("1");
            pots.start().as("ann").get("/api/a.test").expect(404);
        }
    }

    @Test
    void testsActAsAnyUserAndShareTheirFilesVariables() {
        site.module("me.js", "export const get = (req) => req.user;").file("sites/me.test.js", IMPORTS + """
                const steps = [];
                describe("a caller", () => {
                  beforeEach(() => steps.push("before"));
                  afterEach(() => steps.push("after"));
                  test("has claims", async () => {
                    const { body } = await request.as({ id: "ann", role: "editor", claims: { team: 7 } }).get("/api/me");
                    expect(body).toMatchObject({ id: "ann", role: "editor", claims: { team: 7 } });
                  });
                });
                test("hooks ran", () => expect(steps).toEqual(["before", "after"]));
                test("matchers tell values apart", () => {
                  for (const [left, right] of [[[undefined], []], [{ a: 1 }, { a: 1, b: 2 }], [new Error("a"), new Error("b")], [new Set([1]), [1]], [1, "1"]])
                    expect(left).not.toEqual(right);
                  expect(() => null.x).toThrow(TypeError);
                  expect(() => expect(1).toThrow()).toThrow("needs a function");
                });
                """);

        assertThat(site.run("test").out()).isEqualTo("""
                sites/me.test.js
                  ok    a caller has claims
                  ok    hooks ran
                  ok    matchers tell values apart

                3 passed, 0 failed
                """);
    }

    @Test
    void aFailureNamesItsLineAndTheOtherTestsStillRun() {
        site.file(
                        "sites/a.test.js",
                        IMPORTS + "test('fails', () => expect({ n: 1 }).toEqual({ n: 2 }));\ntest('passes', () => {});")
                .file("sites/broken.test.js", "const = 1;")
                .file("sites/empty.test.js", "");

        TestSite.Outcome outcome = site.run("test");

        assertThat(outcome.exit()).isOne();
        assertThat(outcome.out())
                .contains(
                        "FAIL  fails",
                        "sites/a.test.js:2:",
                        "expected { n: 1 } to equal { n: 2 }",
                        "ok    passes",
                        "sites/broken.test.js:1:",
                        "The file declares no test",
                        "1 passed, 3 failed");
        assertThat(site.run("test", "empty").out()).endsWith("0 passed, 1 failed\n");
    }

    @Test
    void aFilterIsMatchedOnlyInsideTheProject() {
        site.file("sites/a.test.js", IMPORTS + "test('passes', () => {});");

        TestSite.Outcome outcome = site.run("test", site.home().getFileName().toString());

        assertThat(outcome.exit()).isOne();
        assertThat(outcome.err()).contains("There is no *.test.js file");
    }
}
