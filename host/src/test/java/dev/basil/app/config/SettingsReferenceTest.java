package dev.basil.app.config;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.platform.config.Section;
import dev.basil.platform.config.Variables;
import dev.basil.testing.ManualPage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds the manual's list of settings to the keys that Basil reads. */
class SettingsReferenceTest {
    /** Some keys are read only once their feature is on. */
    private static final String EVERY_FEATURE = """
            server: { tls: { cert: cert.pem, key: key.pem } }
            graphql: { depth: 5 }
            tracing: { url: "http://127.0.0.1:4318" }
            redis: { url: "redis://127.0.0.1" }
            mail: { url: "smtp://127.0.0.1", from: shop@example.com }
            """;

    @Test
    void theManualListsExactlyTheKeysThatAreRead(@TempDir Path home) throws IOException {
        Variables variables = Variables.of(home.resolve(".env"), Map.of(), Map.of());
        Section root = Section.of(Files.writeString(home.resolve("basil.yaml"), EVERY_FEATURE), variables);
        ConfigReader.read(root, variables, home, Clock.systemUTC());
        List<String> read = root.knownNames()
                .filter(name -> !name.startsWith("visits"))
                .distinct()
                .toList();
        List<String> listed = listed();

        assertThat(listed).hasSizeGreaterThan(100).isSubsetOf(read);
        assertThat(read)
                .filteredOn(name -> read.stream().noneMatch(other -> other.startsWith(name + ".")))
                .filteredOn(name -> listed.stream().noneMatch(key -> name.equals(key) || name.startsWith(key + ".")))
                .isEmpty();
    }

    /** In a cell that has several keys, one without a dot is in the section of the first. */
    private static List<String> listed() {
        ManualPage page = ManualPage.named("reference/configuration.md");
        Stream<String> keys = page.rows("| Key | Default |").stream()
                .map(row -> ManualPage.code(row.get(0)))
                .flatMap(names -> names.stream()
                        .map(name -> name.contains(".") ? name : names.get(0).replaceFirst("[^.]+$", name)));
        Stream<String> limits = page.rows("| Under `limits` |").stream()
                .map(row -> "limits." + ManualPage.code(row.get(0)).get(0));
        return Stream.concat(keys, limits).toList();
    }
}
