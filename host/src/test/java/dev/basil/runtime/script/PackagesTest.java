package dev.basil.runtime.script;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PackagesTest {
    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    @Test
    void commonJsHasCyclesJsonFoldersAndEsModules() {
        install("old", "{}", """
                #!/usr/bin/env node
                // This may mention import and export.
                exports.early = 1;
                exports.seen = require("./lib").seen;
                exports.data = require("./data");
                exports.modern = require("./modern.mjs").default;
                exports.folder = require("path").basename(__dirname);
                try { require("optional"); } catch (error) { exports.missing = error.code; }
                """);
        site.file("node_modules/old/lib/index.js", "this.seen = Object.keys(require('..'));")
                .file("node_modules/old/data.json", "[2]")
                .file("node_modules/old/modern.mjs", "export default 3;");

        expectValue("import old, { early } from 'old';", "[early, old]", """
                [1, {early: 1, seen: ['early'], data: [2], modern: 3, folder: 'old', missing: 'MODULE_NOT_FOUND'}]""");
    }

    @Test
    void aTranspiledDefaultIsUnwrappedExceptForAPackageWrittenForNode() {
        install("built", "{}", "exports.__esModule = true; exports.default = 'inner';");
        install("strict", "{\"type\": \"module\"}", "import it from 'built'; export default it.default;");

        expectValue("import a from 'built'; import b from 'strict';", "[a, b]", "['inner', 'inner']");
    }

    @Test
    void conditionsImportsSelfReferenceAndNestedTypesAreFollowed() {
        install("dual", """
                {"name": "dual", "type": "module", "imports": {"#cjs/*": "./cjs/*.js", "#rate": "./rate.json"},
                 "exports": {".": "./index.js", "./how": {"import": "./how.js", "require": "./cjs/how.js"}}}""", """
                import how from "dual/how";
                import required from "#cjs/user";
                import data from "./data.json";
                import rate from "#rate" with { type: "json" };
                export default [how, required, data, rate];
                """);
        site.file("node_modules/dual/how.js", "export default 'import';")
                .file("node_modules/dual/data.json", "7")
                .file("node_modules/dual/rate.json", "8")
                .file("node_modules/dual/cjs/package.json", "{\"type\": \"commonjs\"}")
                .file("node_modules/dual/cjs/how.js", "module.exports = 'require';")
                .file("node_modules/dual/cjs/user.js", "module.exports = require('dual/how');");

        expectValue("import dual from 'dual';", "dual", "['import', 'require', 7, 8]");
    }

    @Test
    void theBrowserFieldReplacesOnlyWhatNeedsNode() {
        install("whole", "{\"browser\": \"web.js\"}", "module.exports = 'node';");
        install("parts", """
                {"browser": {"./io.js": "./web.js", "fs": false, "absent": "whole"}}""", """
                module.exports = [require("./io"), require("fs"), require("absent")];""");
        install(
                "portable",
                "{\"type\": \"module\", \"browser\": {\"./index.js\": \"./web.js\"}}",
                "export default 'own';");
        site.file("node_modules/whole/web.js", "module.exports = 'whole';")
                .file("node_modules/parts/io.js", "module.exports = 'node';")
                .file("node_modules/parts/web.js", "module.exports = 'web';")
                .file("node_modules/portable/web.js", "export default 'web';");

        expectValue("import a from 'parts'; import b from 'portable';", "[a, b]", "[['web', {}, 'whole'], 'own']");
    }

    @Test
    void aReplacementThatNeedsAPageIsPassedOverWithWhatItLeavesOut() {
        install("dom", "{}", "module.exports = 'dom';");
        install("drawing", """
                {"browser": {"./index.js": "./web.js", "dom": false}}""", "module.exports = require('dom');");
        install("bundled", "{\"browser\": \"web.js\"}", "module.exports = 'node';");
        site.file("node_modules/drawing/web.js", "module.exports = document.implementation;")
                .file(
                        "node_modules/bundled/web.js",
                        "if (globalThis.document) document.createElement('script'); module.exports = 'web';");

        expectValue("import a from 'drawing'; import b from 'bundled';", "[a, b]", "['dom', 'web']");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            "worker": "./web.js", "browser": "./web.js"                        | default
            "worker": "./web.js", "browser": "./page.js"                       | web
            "worker": "./web.js", "browser": "./web.js", "node": "./index.js"  | web
            "browser": "./web.js"                                              | web
            """)
    void theDefaultBuildIsPreferredWhereAWorkerGetsOnlyTheBrowsers(String conditions, String build) {
        install("sdk", "{\"exports\": {" + conditions + ", \"default\": \"./index.js\"}}", "export default 'default';");
        site.file("node_modules/sdk/web.js", "export default 'web';");

        expectValue("import sdk from 'sdk';", "[sdk]", "['" + build + "']");
    }

    @Test
    void aModuleBuildThatOnlyABundlerCanRunGivesWayToMain() {
        install("mixed", "{\"module\": \"es.js\", \"main\": \"index.js\"}", "module.exports = ['main'];");
        site.file("node_modules/mixed/es.js", "var path = require('path');\nexport default [path.sep];");

        expectValue("import mixed from 'mixed';", "mixed", "['main']");
    }

    @Test
    void aLinkedPackageFindsTheDependenciesBesideItsRealFolder() throws IOException {
        install(".pnpm/a@1/node_modules/a", "{}", "export { default } from 'b';");
        install(".pnpm/a@1/node_modules/b", "{}", "module.exports = ['linked'];");
        Files.createSymbolicLink(site.home().resolve("node_modules/a"), Path.of(".pnpm/a@1/node_modules/a"));

        expectValue("import a from 'a';", "a", "['linked']");
    }

    @Test
    void aFileOfTheSiteIsCommonJsUnlessItAlsoRunsAsAnEsModule() {
        site.file("sites/api/_old.js", "module.exports = { n: 1 };")
                .file(
                        "sites/api/_umd.js",
                        "if (typeof module === 'object') module.exports = 2; else globalThis.umd = 2;");

        expectValue("import { n } from './_old.js'; import './_umd.js';", "[n, umd]", "[1, 2]");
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
            node:nothing  | only files, packages and Node's built-in modules can be imported
            absent        | Run `npm install absent` beside basil.yaml
            needy         | Run `npm install absent` beside basil.yaml
            closed/secret | the package exports no module by that name
            ./herbs.json  | is imported with { type: "json" }
            """)
    void whatCannotBeImportedSaysWhy(String specifier, String reason) {
        install("needy", "{}", "require('absent');");
        install("closed", "{\"type\": \"module\", \"exports\": \"./index.js\"}", "");
        site.file("sites/api/herbs.json", "{}").file("sites/api/a.js", "import it from \"" + specifier + "\";");

        TestSite.Outcome outcome = site.run("check");

        assertThat(outcome.exit()).isOne();
        assertThat(outcome.err()).contains(specifier.equals("needy") ? "needy/index.js:1" : "sites/api/a.js", reason);
    }

    private void expectValue(String imports, String expression, String json) {
        site.module("value.js", imports + " export const get = () => " + expression + ";");
        site.start().as("ann").get("/api/value").expect(200, json);
    }

    private void install(String name, String manifest, String source) {
        site.file("node_modules/" + name + "/package.json", manifest)
                .file("node_modules/" + name + "/index.js", source);
    }
}
