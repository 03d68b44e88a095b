package dev.basil.util.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.basil.util.error.Failure;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DecodingTest {
    @Provide
    Arbitrary<String> texts() {
        return Arbitraries.of("a", "{", "\n", "é", "Ā", "中", "🌿")
                .list()
                .ofMaxSize(10)
                .map(parts -> String.join("", parts));
    }

    @Provide
    Arbitrary<Charset> charsets() {
        return Arbitraries.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")
                .map(Charset::forName);
    }

    @Property(seed = "1", tries = 300)
    void aByteOrderMarkWinsOverTheDeclaredCharset(@ForAll("texts") String text, @ForAll("charsets") Charset charset) {
        assertThat(Decoding.text(("\uFEFF" + text).getBytes(charset), ISO_8859_1))
                .isEqualTo(text);
    }

    @Property(seed = "1", tries = 300)
    void unmarkedTextIsReadAsDeclared(@ForAll("texts") String text, @ForAll("charsets") Charset charset) {
        assertThat(Decoding.text(text.getBytes(charset), charset)).isEqualTo(text);
    }

    @Property(seed = "1", tries = 200)
    void undeclaredJsonIsReadAsUtf8OrUtf16(@ForAll("texts") String rest) {
        String text = "{" + rest;
        assertThat(Decoding.text(text.getBytes(UTF_8), null)).isEqualTo(text);
        assertThat(Decoding.text(text.getBytes(UTF_16LE), null)).isEqualTo(text);
    }

    @Property(seed = "1", tries = 500)
    void anyBytesAreKeptOrRefusedWithA400(@ForAll byte[] bytes) {
        try {
            assertThat(Decoding.text(bytes, UTF_8).getBytes(UTF_8)).isEqualTo(bytes);
        } catch (Failure failure) {
            assertThat(failure.status()).isEqualTo(400);
        }
    }

    @Test
    void invalidTextIsRefusedWithItsLine() {
        assertThatThrownBy(() -> Decoding.text("a\nbé!".getBytes(ISO_8859_1), null))
                .hasMessageContaining("line 2");
    }

    @Test
    void everyLineOfAFileEndsInLf(@TempDir Path folder) throws IOException {
        assertThat(Decoding.file(Files.writeString(folder.resolve("a.js"), "a\r\nb\rc\n")))
                .isEqualTo("a\nb\nc\n");
    }
}
