package dev.basil.examples;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.files.Samples;
import dev.basil.platform.config.Mode;
import dev.basil.testing.Archives;
import dev.basil.testing.Backend;
import dev.basil.testing.Eventually;
import dev.basil.testing.ManualPage;
import dev.basil.testing.ManualPage.Command;
import dev.basil.testing.ManualPage.SiteFile;
import dev.basil.testing.ManualPage.Step;
import dev.basil.testing.NodeJs;
import dev.basil.testing.Terminal;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.yaml.snakeyaml.Yaml;

/** Types the commands of the manual's {@code console} blocks into a shell, and compares what they print. */
@Timeout(300)
class ManualIT {
    private static final ManualPage TUTORIAL = ManualPage.named("tutorial.md");

    @ParameterizedTest(name = "{0} on {1}")
    @MethodSource("pagesWithCommands")
    void theCommandsOfAPagePrintWhatItShows(ManualPage page, Backend backend) throws IOException {
        List<Command> commands = page.steps(Command.class);
        List<Step> steps = page.steps();
        try (TestSite site = new TestSite(backend);
                Terminal terminal = new Terminal(site.home())) {
            site.setting("auth", "{ secret: " + TestSite.SECRET + " }").setting("rate_limit", "{}");
            for (Step step : steps.subList(0, steps.lastIndexOf(commands.get(commands.size() - 1)))) {
                if (step instanceof SiteFile file) {
                    site.file(file.path(), file.isSettings() ? withSettings(site, file.text()) : file.text());
                }
            }
            page.blocks("sql").forEach(site::sql);
            drawPicture(site.home());
            terminal.sendRequestsTo(site.start(Mode.DEV).url());

            for (Command command : commands) {
                command.expect(terminal.run(command.line()));
            }
        }
    }

    @Test
    void theTutorialLeadsFromInitToAProductionServer(@TempDir Path folder) throws IOException {
        Archives.standalone();
        try (Terminal terminal = new Terminal(folder)) {
            Reader reader = new Reader(terminal, folder);
            for (Step step : TUTORIAL.steps()) {
                if (step instanceof SiteFile file) {
                    reader.save(file);
                } else if (step instanceof Command command) {
                    reader.type(command);
                }
            }
        }
        // In the runtime that it was copied from, this is a link to a JDK that the server may not have.
        assertThat(Files.isSymbolicLink(folder.resolve("release/runtime/lib/security/cacerts")))
                .isFalse();
    }

    static Stream<Arguments> pagesWithCommands() {
        return ManualPage.all().stream()
                .filter(page ->
                        !page.equals(TUTORIAL) && !page.steps(Command.class).isEmpty())
                .flatMap(page -> Stream.of(Backend.values()).map(backend -> Arguments.of(page, backend)));
    }

    /** Returns the site's settings with a page's added to them. */
    private static String withSettings(TestSite site, String more) throws IOException {
        ObjectNode settings = Json.MAPPER.valueToTree(
                new Yaml().load(Files.readString(site.home().resolve("basil.yaml"))));
        Map<String, Object> added = new Yaml().load(more);
        // Other keys could send the test to a database or a server that it did not start.
        assertThat(added.keySet()).isSubsetOf("auth", "cors", "env", "graphql", "rate_limit", "scripts");
        return Json.MAPPER.updateValue(settings, added).toString();
    }

    private static void drawPicture(Path folder) throws IOException {
        Files.write(folder.resolve("chair.png"), Samples.image("png", 400, 300));
    }

    /** Follows the tutorial. The server of its first terminal runs here as a background job, on a free port. */
    private static final class Reader {
        private final Terminal terminal;
        private final Path site;
        private final Path log;
        private String url;

        Reader(Terminal terminal, Path folder) {
            this.terminal = terminal;
            this.site = folder.resolve("noticeboard");
            this.log = folder.resolve("server.log");
        }

        void type(Command command) throws IOException {
            if (!command.line().matches("(bin/)?basil (dev|serve)")) {
                command.expect(terminal.run(command.line()));
                return;
            }
            if (url != null) {
                assertThat(terminal.run("kill $!; wait $!; echo $?; rm '" + log + "'"))
                        .isEqualTo("0");
            }
            terminal.run("touch '" + log + "'; " + command.line() + " --port 0 >'" + log + "' 2>&1 &");
            Eventually.eventually(() -> assertThat(log).content().containsPattern("Basil is serving .*\\R"));
            url = Files.readString(log).replaceFirst("(?s).*?Basil is serving (\\S+).*", "$1");
            command.expect(Files.readString(log).replace(url, "http://127.0.0.1:8080"));
            terminal.sendRequestsTo(url);
            drawPicture(site);
        }

        void save(SiteFile file) throws IOException {
            long reloads = reloads();
            Files.createDirectories(site.resolve(file.path()).getParent());
            Files.writeString(site.resolve(file.path()), file.text());
            if (file.path().endsWith(".js")) {
                Eventually.eventually(() -> assertThat(reloads()).isGreaterThan(reloads));
            } else if (file.path().endsWith(".html")) {
                NodeJs.library("playwright-core");
                assertThat(NodeJs.run(
                                Path.of("src/test/browser"),
                                "tutorial.js",
                                NodeJs.chromium().toString(),
                                url,
                                site.toString()))
                        .endsWith("Every step passed.\n");
            }
        }

        private long reloads() {
            return TestSite.unchecked(() -> Files.readAllLines(log)).stream()
                    .filter(line -> line.contains("Reloaded in"))
                    .count();
        }
    }
}
