package dev.basil.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;

import dev.basil.app.config.Config;
import dev.basil.testing.Backend;
import dev.basil.testing.Engine;
import dev.basil.testing.ManualPage;
import dev.basil.testing.ManualPage.SiteFile;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Each page's examples are one site: its SQL blocks, and the blocks whose first line names a file. */
class ManualTest {
    private static final List<ManualPage> PAGES = ManualPage.all();

    @ParameterizedTest(name = "{0} on {1}")
    @MethodSource("pagesWithModules")
    void theModulesOfAPageLoadAndAnswer(ManualPage page, Backend backend) {
        try (TestSite site =
                page.file().endsWith("sources.md") ? Engine.MARIADB.attachedTo(backend) : new TestSite(backend)) {
            if (page.file().endsWith("typescript.md")) {
                site.copy(".");
            }
            page.blocks("sql").forEach(site::sql);
            modules(page).forEach(module -> site.file(module.path(), module.text()));
            site.setting("env", "{ HOOK_SECRET: whsec_" + "A".repeat(32) + " }");
            site.start().anonymous().get("/health/ready").expect(200);

            modules(page).stream()
                    .filter(module -> module.path().matches("sites/api(/[a-z]\\w*)+\\.js"))
                    .filter(module -> module.text().contains("export const get ="))
                    .map(module -> module.path().replaceAll("^sites|(/index)?\\.js$", ""))
                    .forEach(url -> site.as("ann", "admin").get(url).expect(200));
        }
    }

    @Test
    void everySettingsExampleIsValidAndGivesThePagesScriptsTheirVariables() {
        for (ManualPage page : PAGES) {
            Set<String> given = new HashSet<>();
            try (TestSite site = new TestSite(Backend.SQLITE)) {
                modules(page).forEach(module -> site.file(module.path(), module.text()));
                page.steps(SiteFile.class).stream().filter(SiteFile::isSettings).forEach(settings -> {
                    Path file = site.file("basil.yaml", settings.text()).home().resolve("basil.yaml");
                    assertThatNoException()
                            .as("%s", page)
                            .isThrownBy(() -> given.addAll(
                                    Config.read(file, Map.of()).env().keySet()));
                });
            }
            assertThat(page.blocks("js").stream()
                            .flatMap(block -> Pattern.compile("\\benv\\.([A-Z_]+)")
                                    .matcher(block)
                                    .results())
                            .map(use -> use.group(1)))
                    .as("%s", page)
                    .isSubsetOf(given);
        }
    }

    @Test
    void theReadmeShowsTheStarterSiteAsItIs() throws IOException {
        assertThat(modules(ManualPage.README))
                .contains(new SiteFile("sites/api/todos.js", Files.readString(Path.of("../sites/api/todos.js"))));
    }

    @Test
    void theTestsThatTheManualShowsPassOnTheStarterSite() {
        try (TestSite site = new TestSite(Backend.SQLITE).copy(".")) {
            modules(ManualPage.named("guides/testing.md")).forEach(module -> site.file(module.path(), module.text()));

            assertThat(site.run("test").out()).endsWith("2 passed, 0 failed\n");
        }
    }

    @Test
    void everyLinkLeadsToAFileAndAHeading() {
        Stream<ManualPage> others = Stream.concat(
                Stream.of("../CHANGELOG.md", "../CONTRIBUTING.md").map(Path::of).map(ManualPage::new),
                ManualPage.below(Path.of("../examples")).stream());

        assertThat(Stream.concat(PAGES.stream(), others)
                        .flatMap(page -> page.brokenLinks().stream().map(link -> page + ": " + link)))
                .isEmpty();
    }

    @Test
    void theContentsListEveryPage() {
        ManualPage contents = ManualPage.named("README.md");

        assertThat(ManualPage.below(Path.of("../docs")))
                .filteredOn(page -> !page.equals(contents))
                .map(page -> "](" + Path.of("../docs").relativize(page.file()) + ")")
                .allSatisfy(link -> assertThat(contents.text()).contains(link));
    }

    static Stream<Arguments> pagesWithModules() {
        return PAGES.stream()
                .filter(page -> !modules(page).isEmpty())
                .flatMap(page -> Stream.of(Backend.values()).map(backend -> Arguments.of(page, backend)));
    }

    private static List<SiteFile> modules(ManualPage page) {
        return page.steps(SiteFile.class).stream()
                .filter(file -> !file.isSettings())
                .toList();
    }
}
