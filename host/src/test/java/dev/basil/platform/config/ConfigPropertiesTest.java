package dev.basil.platform.config;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.basil.app.config.Config;
import dev.basil.util.error.Failure;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AfterProperty;
import net.jqwik.api.lifecycle.BeforeProperty;

class ConfigPropertiesTest {
    private Path file;

    @BeforeProperty
    void makeFile() throws IOException {
        file = Files.createTempDirectory("basil-config").resolve("basil.yaml");
    }

    @AfterProperty
    void removeFile() throws IOException {
        Files.deleteIfExists(file);
        Files.delete(file.getParent());
    }

    @Property(seed = "1", tries = 100)
    void aVariablesValueIsNeverReadAsYamlOrExpandedAgain(@ForAll("fragments") String value) throws IOException {
        Files.writeString(file, "env:\n  a: <${A}>");

        assertThat(Config.read(file, Map.of("A", value)).env()).isEqualTo(Map.of("a", "<" + value + ">"));
    }

    @Property(seed = "2", tries = 400)
    void anyFileIsReadOrRefusedInOneLineThatNamesIt(@ForAll("fragments") String yaml) throws IOException {
        Files.writeString(file, yaml);

        Throwable thrown = catchThrowable(() -> Config.read(file, Map.of()));
        if (thrown != null) {
            assertThat(thrown).isInstanceOf(Failure.class);
            assertThat(thrown.getMessage()).contains(file.toString()).hasLineCount(1);
        }
    }

    @Property(seed = "3", tries = 60)
    void quantitiesReadTheSameInAnyEncodingAndLineEnding(
            @ForAll @IntRange(min = 1, max = 1024) int amount,
            @ForAll("charsets") Charset charset,
            @ForAll boolean crlf)
            throws IOException {
        String yaml = "\uFEFFlimits:\n  body: " + amount + "KB\n  handler_time: " + amount + "m\n";
        Files.writeString(file, crlf ? yaml.replace("\n", "\r\n") : yaml, charset);

        Limits limits = Config.read(file, Map.of()).limits();
        assertThat(limits.body()).isEqualTo(amount * 1024);
        assertThat(limits.handlerTime()).isEqualTo(Duration.ofMinutes(amount));
    }

    @Provide
    Arbitrary<Charset> charsets() {
        return Arbitraries.of(UTF_8, UTF_16LE, UTF_16BE);
    }

    @Provide
    Arbitrary<String> fragments() {
        return Arbitraries.of(
                        "server: ",
                        "port: ",
                        "routes: ",
                        "env: ",
                        "site: ",
                        "rate_limit: ",
                        "<<: ",
                        "\n",
                        "\n  ",
                        "- ",
                        "{",
                        "}",
                        "[",
                        "]",
                        ",",
                        "\"",
                        "'",
                        "#",
                        "&a ",
                        "*a",
                        "!!int ",
                        "~",
                        "-1",
                        "false",
                        "${A}",
                        "$1",
                        "\\",
                        "é",
                        "---")
                .list()
                .ofMaxSize(8)
                .map(pieces -> String.join("", pieces));
    }
}
