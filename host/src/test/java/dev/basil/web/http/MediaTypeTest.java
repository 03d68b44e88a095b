package dev.basil.web.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.basil.util.error.Failure;
import java.util.Locale;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class MediaTypeTest {
    @Property(seed = "1", tries = 300)
    void namesIgnoreCaseAndSpaceWhileValuesKeepTheirs(
            @ForAll("token") String name,
            @ForAll("token") String key,
            @ForAll("token") String value,
            @ForAll("space") String space) {
        MediaType type = MediaType.parse(space + "Text/" + name + space + ";" + space + key + "=" + value + space);

        assertThat(type)
                .isEqualTo(new MediaType(
                        "text/" + name.toLowerCase(Locale.ROOT), Map.of(key.toLowerCase(Locale.ROOT), value)));
    }

    @Property(seed = "2", tries = 300)
    void aQuotedValueMayHoldSeparators(@ForAll("quotable") String first, @ForAll("quotable") String second) {
        assertThat(MediaType.parse("form-data; name=\"" + first + "\"; filename=\"" + second + "\"")
                        .parameters())
                .isEqualTo(Map.of("name", first, "filename", second));
    }

    @Property(seed = "3", tries = 500)
    void anyCharsetIsKnownOrRefusedWith415(@ForAll("noise") String noise) {
        MediaType type = MediaType.parse("application/json; charset=" + noise);

        assertThat(type.isJson()).isTrue();
        assertThat(catchThrowable(type::charset))
                .matches(thrown -> thrown == null || thrown instanceof Failure failure && failure.status() == 415);
    }

    @Provide
    Arbitrary<String> token() {
        return Arbitraries.strings()
                .alpha()
                .numeric()
                .withChars("-+._")
                .ofMinLength(1)
                .ofMaxLength(8);
    }

    @Provide
    Arbitrary<String> space() {
        return Arbitraries.of("", " ", " \t");
    }

    @Provide
    Arbitrary<String> quotable() {
        return Arbitraries.strings().withChars("aB;=, /é").ofMaxLength(12);
    }

    @Provide
    Arbitrary<String> noise() {
        return Arbitraries.strings().withChars("utf-8;=\"\\ é").ofMaxLength(16);
    }
}
