package dev.basil.runtime.script;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.NodeJs;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Folders;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PackagesTest {
    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    @Test
    void zodAndDateFnsWork() {
        for (String name : List.of("zod", "date-fns")) {
            Folders.copy(
                    NodeJs.library(name),
                    site.home().resolve("node_modules/" + name),
                    file -> file.toString().matches(".*\\.js(on)?"));
        }
        site.module("due.js", """
                import { addDays, format } from "date-fns";
                import { de } from "date-fns/locale/de";
                import { z } from "zod";
                const Loan = z.object({ from: z.coerce.date(), days: z.number().int(), link: z.url() });
                export const post = (req) => {
                  const { data, error } = Loan.safeParse(req.body);
                  return error ? error.issues.map((issue) => issue.path[0]) : [format(addDays(data.from, data.days), "PPP", { locale: de })];
                };
                """);
        Client ann = site.start().as("ann");

        ann.post("/api/due", "{from: '2024-02-28', days: 2, link: 'https://example.com'}")
                .expect(200, "['1. März 2024']");
        ann.post("/api/due", "{from: '2024-02-28', days: 0.5, link: 'nowhere'}").expect(200, "['days', 'link']");
    }

    @Test
    void jsonAndEachPackagesOwnDependenciesAreImported() {
        install("shared", "{\"type\": \"module\"}", "export default 'outer';");
        install(
                "@herbs/mint",
                "{\"exports\": {\"require\": \"./no.cjs\", \"import\": \"./index.js\"}}",
                "export { default } from 'shared';");
        install("@herbs/mint/node_modules/shared", "{\"module\": \"index\"}", "export default 'inner';");
        site.file("sites/api/herbs.json", "{\"herb\": \"dill\"}").module("all.js", """
                import mint from "@herbs/mint";
                import shared from "shared";
                import data from "./herbs.json" with { type: "json" };
                export const get = async () => [mint, shared, data.herb, (await import("shared")).default];
                """);

        site.start().as("ann").get("/api/all").expect(200, "['inner', 'outer', 'dill', 'outer']");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            node:fs       | it is one of Node's built-in modules, and Basil is not Node
            fs/promises   | it is one of Node's built-in modules, and Basil is not Node
            absent        | Run `npm install absent` beside basil.yaml
            old           | the package is CommonJS
            closed/secret | the package exports no ES module by that name
            ./herbs.json  | is imported with { type: "json" }
            """)
    void whatCannotBeImportedSaysWhy(String specifier, String reason) {
        install("old", "{}", "module.exports = 1;");
        install("closed", "{\"type\": \"module\", \"exports\": \"./index.js\"}", "");
        site.file("sites/api/herbs.json", "{}").file("sites/api/a.js", "import it from \"" + specifier + "\";");

        TestSite.Outcome outcome = site.run("check");

        assertThat(outcome.exit()).isOne();
        assertThat(outcome.err()).contains("sites/api/a.js", reason);
    }

    private void install(String name, String manifest, String source) {
        site.file("node_modules/" + name + "/package.json", manifest)
                .file("node_modules/" + name + "/index.js", source);
    }
}
