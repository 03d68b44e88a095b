package dev.basil.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.basil.query.parser.Param;
import dev.basil.util.error.Failure;
import java.net.URLEncoder;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class UrlEncodingTest {
    @Property(seed = "1", tries = 300)
    void pairsReadWhatABrowserWrites(@ForAll("pairs") List<Param> pairs) {
        String form = pairs.stream()
                .map(pair -> URLEncoder.encode(pair.name(), UTF_8) + "=" + URLEncoder.encode(pair.value(), UTF_8))
                .collect(joining("&"));

        assertThat(UrlEncoding.pairs(form, UTF_8)).isEqualTo(pairs);
    }

    @Property(seed = "2", tries = 300)
    void pairsReadWhatBasilWrites(@ForAll("pairs") List<Param> pairs) {
        assertThat(UrlEncoding.pairs(UrlEncoding.query(pairs), UTF_8)).isEqualTo(pairs);
    }

    @Property(seed = "3", tries = 300)
    void anEncodedSegmentStaysOneSegment(@ForAll("text") String text) {
        assertThat(UrlEncoding.segments("/a/" + UrlEncoding.encode(text) + "/b"))
                .containsExactly("a", text, "b");
    }

    @Property(seed = "4", tries = 500)
    void anyBytesAreReadOrRefusedWith400(@ForAll("wire") String wire) {
        assertThat(catchThrowable(() -> {
                    UrlEncoding.pairs(wire, UTF_8);
                    UrlEncoding.segments("/" + wire);
                }))
                .matches(thrown -> thrown == null || thrown instanceof Failure failure && failure.status() == 400);
    }

    @Property(seed = "5", tries = 300)
    void escapingGivesPrintableAsciiThatNeedsNoMoreEscaping(@ForAll("text") String text) {
        String escaped = UrlEncoding.escapeUnsafe(text);

        assertThat(escaped).matches("[!-~&&[^<>\"]]*").isEqualTo(UrlEncoding.escapeUnsafe(escaped));
    }

    @Test
    void aPercentSignThatBeginsNoEscapeStandsForItself() {
        assertThat(UrlEncoding.pairs("a=100%&b=%4&c=%zz&d=%41", UTF_8))
                .map(Param::value)
                .containsExactly("100%", "%4", "%zz", "A");
    }

    @Provide
    Arbitrary<String> text() {
        return Arbitraries.of(
                        "a", "4", "F", " ", "+", "%", "&", "=", "/", "?", "#", "<", "\"", "\n", "\0", "é", "日", "😀")
                .list()
                .ofMaxSize(12)
                .map(pieces -> String.join("", pieces));
    }

    @Provide
    Arbitrary<List<Param>> pairs() {
        return Combinators.combine(text(), text()).as(Param::new).list().ofMaxSize(5);
    }

    @Provide
    Arbitrary<String> wire() {
        return Arbitraries.strings()
                .withChars("%%%&=+/C3A9Ffz0\u00c3\u00a9\u00ff\0")
                .ofMaxLength(16);
    }
}
