package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import dev.basil.testing.TestSite.Outcome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class InitTest {
    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    private final Path home = site.home();

    @BeforeEach
    void startWithoutSettings() throws IOException {
        Files.delete(home.resolve("basil.yaml"));
    }

    @Test
    void theStarterSiteGoesInANewFolderAndIsNeverOverwritten() throws IOException {
        Path folder = home.resolve("new/project");
        assertThat(site.run("init", folder.toString()).exit()).isZero();
        assertThat(folder.resolve("sites/api/todos.js")).hasSameTextualContentAs(Path.of("../sites/api/todos.js"));
        assertThat(folder.resolve(".gitignore")).content().contains(".env\n", ".basil/", "data/");

        Path settings = Files.writeString(folder.resolve("basil.yaml"), "# mine");
        assertThat(site.run("init", folder.toString()).err())
                .contains("basil.yaml exists already")
                .hasLineCount(1);
        assertThat(settings).hasContent("# mine");
    }

    @ParameterizedTest
    @MethodSource("examples")
    void aTemplateIsItsExampleAndLoadsWithItsSampleVariables(String name) throws IOException {
        assertThat(init("--template", name).exit()).isZero();

        Path example = Path.of("../examples", name);
        try (Stream<Path> files = Files.walk(example.resolve("sites"))) {
            assertThat(files.filter(Files::isRegularFile))
                    .isNotEmpty()
                    .allSatisfy(file ->
                            assertThat(home.resolve(example.relativize(file))).hasSameBinaryContentAs(file));
        }
        Files.copy(home.resolve(".env.example"), home.resolve(".env"));
        assertThat(site.run("check").out()).startsWith("The site is sound.");
    }

    @Test
    void theSampleVariablesIncludeATemplatesOwnAndAProjectKeepsItsFiles() {
        site.file("README.md", "Mine").file(".gitignore", "mine");

        assertThat(init("--template", "helpdesk").exit()).isZero();

        assertThat(home.resolve(".env.example"))
                .content()
                .containsOnlyOnce("DATABASE_URL=")
                .contains("\nJWT_SECRET=\n", "\nSMTP_URL=\n");
        assertThat(home.resolve("README.md")).hasContent("Mine");
        assertThat(home.resolve(".gitignore")).hasContent("mine");
    }

    @Test
    void withoutAUsableTemplateNothingIsWritten() throws IOException {
        assertThat(init("--template").out().lines().map(line -> line.split(" ")[0]))
                .isEqualTo(examples());
        assertThat(init("--template", "../starter").err())
                .contains("There is no template \"../starter\". Choose one of: blog, helpdesk");
        assertThat(init("--template", "blog", "--typescript").err()).contains("--template cannot go with --typescript");

        assertThat(home.resolve("basil.yaml")).doesNotExist();
    }

    static List<String> examples() throws IOException {
        try (Stream<Path> entries = Files.list(Path.of("../examples"))) {
            return entries.filter(Files::isDirectory)
                    .map(folder -> folder.getFileName().toString())
                    .sorted()
                    .toList();
        }
    }

    private Outcome init(String... options) {
        return site.run(Stream.concat(Stream.of("init", home.toString()), Stream.of(options))
                .toArray(String[]::new));
    }
}
