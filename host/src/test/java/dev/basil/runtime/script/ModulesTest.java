package dev.basil.runtime.script;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ModulesTest {
    @AutoClose
    private static final TestSite SITE = new TestSite(Backend.SQLITE);

    private static Client http;

    @BeforeAll
    static void start() {
        SITE.setting("env", "{ GREETING: \"${WORD}\", COUNT: 3 }")
                .file(".env", "WORD=hello\nUNLISTED=hidden\n")
                .file("outside.js", "export default 'outside';")
                .file("sites/notes.txt", "export default 'text';")
                .file("sites/lib/later.js", "export default await Promise.resolve('later');")
                .file("sites/api/_shared.js", "export const twice = (n) => n * 2;")
                .module("first.js", """
                        import { twice } from "./_shared.js";
                        const name = "first";
                        const awaited = await Promise.resolve(21);
                        export const get = api.public(async () => ({ name, n: twice(await awaited) }));
                        """)
                .module("second.js", "const name = 'second'; export const get = api.public(() => ({ name }));")
                .module("settings.js", """
                        export const get = api.public(() => env);
                        export const post = api.public(() => {
                          try { env.GREETING = "changed"; } catch (error) { return [error.name, env.GREETING]; }
                        });
                        """)
                .module("load.js", """
                        export const post = api.public((req) =>
                          import(req.body.from).then((module) => ({ got: module.default }), () => ({ refused: true })));
                        """)
                .module(
                        "globals.js",
                        "export const post = api.public((req) => req.body.filter((name) => name in globalThis));")
                .module("errors.js", """
                        export const get = api.public(() => {
                          try { db.query("SELECT * FROM nowhere"); } catch (error) {
                            return [error instanceof Error, typeof error.getClass, typeof error.printStackTrace];
                          }
                        });
                        """)
                .module("speak.js", """
                        export const get = api.public(() => {
                          console.log("plain", 1, { a: [true, "x"] });
                          console.warn("%s of %d", "one", 2);
                          console.error(new RangeError("far"));
                          console.debug(10n, null, undefined);
                        });
                        export const post = api.public(() => { Promise.reject(new Error("forgotten")); return { ok: true }; });
                        export const put = api.public(async () => { throw api.notFound(); });
                        """);
        http = SITE.start().anonymous();
    }

    @Test
    void aModuleMayImportAndAwaitAtItsTopLevel() {
        http.get("/api/first").expect(200, "{name: 'first', n: 42}");
    }

    @Test
    void eachFileHasItsOwnScope() {
        http.get("/api/second").expect(200, "{name: 'second'}");
        http.post("/api/globals", "['name', 'awaited', 'JSON']").expect(200, "['JSON']");
    }

    @Test
    void aHandlerMayImportAModuleOfTheSite() {
        http.post("/api/load", "{from: '../lib/later.js'}").expect(200, "{got: 'later'}");
    }

    @Test
    void envHoldsTheConfiguredMapAndNothingElse() {
        http.get("/api/settings").expect(200, "{GREETING: 'hello', COUNT: '3'}");
    }

    @Test
    void envCannotBeChanged() {
        http.send("POST", "/api/settings").expect(200, "['TypeError', 'hello']");
    }

    @Test
    void theConsoleWritesToTheLogWithFileAndLine() {
        try (CapturedLog log = new CapturedLog()) {
            http.get("/api/speak").expect(204);

            assertThat(log.events())
                    .containsSequence(
                            "INFO sites/api/speak.js:2 plain 1 { a: [true, \"x\"] }",
                            "WARN sites/api/speak.js:3 one of 2",
                            "ERROR sites/api/speak.js:4 RangeError: far",
                            "DEBUG sites/api/speak.js:5 10n null undefined");
        }
    }

    @Test
    void aRejectionThatNobodyAwaitsIsLoggedAndFailsNoRequest() {
        try (CapturedLog log = new CapturedLog()) {
            http.send("POST", "/api/speak").expect(200, "{ok: true}");

            assertThat(log.events()).anyMatch(event -> event.startsWith("WARN") && event.contains("forgotten"));
        }
    }

    @Test
    void whatAnAsyncHandlerThrowsIsNoUnhandledRejection() {
        try (CapturedLog log = new CapturedLog()) {
            http.send("PUT", "/api/speak").expectError(404, "Not found");

            assertThat(log.events()).noneMatch(event -> event.startsWith("WARN"));
        }
    }

    @Test
    void noGlobalLeadsToJavaFilesOrProcesses() {
        http.post("/api/globals", """
                        ['Java', 'java', 'javax', 'Packages', 'JavaImporter', 'Polyglot', 'Graal', 'load', 'loadWithNewGlobal',
                         'read', 'readbuffer', 'readline', 'print', 'quit', 'exit', '$EXEC', '$ENV', 'require', 'Worker']
                        """).expect(200, "[]");
    }

    @Test
    void aFailureOfTheHostIsCaughtAsAPlainError() {
        http.get("/api/errors").expect(200, "[true, 'undefined', 'undefined']");
    }

    @ParameterizedTest
    @ValueSource(strings = {"../../outside.js", "../../basil.yaml", "../notes.txt", "node:nothing", "left-pad"})
    void onlyTheSitesOwnModulesCanBeImported(String specifier) {
        expectRefused(specifier);
    }

    @Test
    void aFileOutsideTheSiteIsRefusedByItsFullPathAndThroughALink() throws IOException {
        Path outside = SITE.home().resolve("outside.js");
        Files.createSymbolicLink(SITE.home().resolve("sites/lib/link.js"), outside);

        expectRefused(outside.toString());
        expectRefused(outside.toUri().toString());
        expectRefused("../lib/link.js");
    }

    private static void expectRefused(String specifier) {
        http.post("/api/load", "{from: " + Json.quote(specifier) + "}").expect(200, "{refused: true}");
    }
}
