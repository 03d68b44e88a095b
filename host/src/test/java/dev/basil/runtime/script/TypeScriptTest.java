package dev.basil.runtime.script;

import static dev.basil.testing.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.platform.config.Mode;
import dev.basil.testing.Backend;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.Client;
import dev.basil.testing.NodeJs;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TypeScriptTest {
    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    @Test
    void routesMiddlewareAndSharedFilesMayBeTypeScript() {
        site.file("sites/lib/herbs.ts", """
                        export enum Size { Small, Large = 5 }
                        export const enum Taste { Sweet = "sweet" }
                        export interface Named { name: string }
                        export class Herb implements Named {
                          constructor(public name: string, private readonly size: Size) {}
                          describe<T>(this: Herb, extra?: T) { return [this.name, Size[this.size], extra]; }
                        }
                        """)
                .file("sites/lib/unit/index.ts", "export default 'g' as const;")
                .file("sites/lib/rates.json", "[2]")
                .module("_middleware.ts", """
                        export default api.middleware(async (req, next: () => Promise<Response>) => {
                          const response = await next();
                          response.headers.set("x-typed", "yes");
                          return response;
                        });
                        """)
                .module("herbs.mts", """
                        import type { Absent } from "./absent.js";
                        import { OnlyAType } from "no-such-package";
                        import { Herb, Named, Size, Taste } from "../lib/herbs.js";
                        import rates from "../lib/rates.json";
                        import unit from "../lib/unit";
                        const named: Named & Partial<Absent & OnlyAType> = { name: "dill" } satisfies Named;
                        export const get = () => [...new Herb(named.name!, Size.Large).describe<Taste>(Taste.Sweet), rates[0] + unit];
                        """);

        site.start()
                .as("ann")
                .get("/api/herbs")
                .expect(200, "['dill', 'Large', 'sweet', '2g']")
                .expectHeader("x-typed", "yes");
    }

    @Test
    void namespacesHoldValuesNestAndMerge() {
        site.file("sites/lib/garden.ts", """
                        export namespace Garden {
                          export interface Bed { size: number }
                          export namespace Types { export type Size = number }
                          const hidden = `(${1 >> 1}
                        namespace Text {`;
                          export let count = 0, { a, b: [c] } = { a: 1, b: [(x: number) => x >= 1] }
                          export function plant(): number;
                          export function plant(by = 1) { return count += by; }
                          export const enum Soil { Clay = 3 }
                          export abstract class Tool {}
                          export namespace Shed { export const text = hidden; }
                        }
                        export namespace Garden.Shed { export const open = true; }
                        export class Herb {}
                        export namespace Herb { export const dill = "dill"; }
                        declare namespace Ambient { namespace Inner { const absent: 1; } }
                        """).module("garden.ts", """
                        import { Garden, Herb } from "../lib/garden.js";
                        export const get = () => [Garden.plant(), Garden.count, Garden.Soil.Clay, Garden.Shed, Herb.dill, Object.keys(Garden)];
                        """);

        site.start().as("ann").get("/api/garden").expect(200, """
                [1, 1, 3, {text: '(0\\nnamespace Text {', open: true}, 'dill', ['count', 'a', 'c', 'plant', 'Soil', 'Tool', 'Shed']]""");
    }

    @Test
    void compiledOutputServesInPlaceOfItsSourceAndDeclarationsAreNoRoutes() {
        Client ann = site.module("both.js", "export const get = () => ['js'];")
                .module("both.ts", "this is never read")
                .module("both.d.ts", "nor is this")
                .module("both.test.ts", "nor this")
                .start()
                .as("ann");

        ann.get("/api/both").expect(200, "['js']");
        ann.get("/api/both.d").expect(404);
    }

    @Test
    void aSavedFileIsServed() {
        Client ann = site.module("n.ts", "export const get = (): number[] => [1];")
                .start(Mode.DEV)
                .as("ann");
        ann.get("/api/n").expect(200, "[1]");

        site.module("n.ts", "export const get = (): number[] => [22];");

        eventually(() -> ann.get("/api/n").expect(200, "[22]"));
    }

    @Test
    void theConsoleNamesTheLineOfTheSource() {
        site.module("speak.ts", "\ninterface A {\n  a: 1;\n}\nexport const get = (): void => console.log('here');");
        try (CapturedLog log = new CapturedLog()) {
            site.start().as("ann").get("/api/speak").expect(204);

            assertThat(log.events()).contains("INFO sites/api/speak.ts:5 here");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            throw new Error("no" as string);      | Error: no
            const n: = 1;                         | SyntaxError: Unexpected token
            let a: 1; let a: 2;                   | SyntaxError: Variable "a" has already been declared
            namespace N { export const n = no; }  | ReferenceError: no is not defined
            """)
    void anErrorIsShownAtItsLineOfTheSource(String line, String message) {
        site.file("sites/api/a.ts", "import './_b.js';").file("sites/api/_b.ts", "enum A {\n  B,\n}\n" + line);

        TestSite.Outcome outcome = site.run("check");

        assertThat(outcome.exit()).isOne();
        assertThat(outcome.err()).contains("sites/api/_b.ts:4:", message, "4 | " + line);
    }

    @Test
    void jobsAndTestsMayBeTypeScript() {
        site.file("sites/jobs/tidy.ts", "export const schedule: string = '0 3 * * *'; export function run(): void {}")
                .file("sites/sum.test.ts", """
                        import { expect, test } from "basil/test";
                        test("adds", (): void => expect(1 + 1).toBe(2));
                        """);

        assertThat(site.run("routes").out()).contains("sites/jobs/tidy.ts");
        assertThat(site.run("test").out()).contains("1 passed, 0 failed");
    }

    @Test
    void aNewTypeScriptSiteIsCleanButForAMisspeltColumn() throws IOException {
        Path home = site.home().resolve("new");
        assertThat(site.run("init", "--typescript", home.toString()).exit()).isZero();
        assertThat(home.resolve("sites/api/todos.ts")).exists();
        Files.writeString(home.resolve("sites/api/open.ts"), """
                import { Todos } from "./todos.js";
                export const title: string | undefined = Todos.find("1")?.title;
                export const get = () => Todos.where({ dnoe: false });
                """);

        assertThat(NodeJs.tsc(home.resolve("tsconfig.json")))
                .singleElement()
                .asString()
                .startsWith("sites/api/open.ts(3,");
    }
}
