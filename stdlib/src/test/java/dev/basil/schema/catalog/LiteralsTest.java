package dev.basil.schema.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.LongNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.util.error.Failure;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.UUID;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;

class LiteralsTest {
    @Provide
    Arbitrary<DataType> types() {
        return Arbitraries.of(
                DataType.BIGINT,
                DataType.DOUBLE,
                DataType.NUMERIC,
                DataType.BOOLEAN,
                DataType.DATE,
                DataType.TIMESTAMPTZ,
                DataType.UUID,
                DataType.JSONB,
                DataType.BIGINT.array());
    }

    @Provide
    Arbitrary<String> nearValues() {
        return Arbitraries.of(
                        "1",
                        "-",
                        "+",
                        ".",
                        "e",
                        "12",
                        "99999999999999999999",
                        " ",
                        "t",
                        "{",
                        "}",
                        "2026-01-31",
                        "T09:30",
                        "Z",
                        ":",
                        "٣")
                .list()
                .ofMaxSize(5)
                .map(parts -> String.join("", parts));
    }

    @Property(seed = "1", tries = 200)
    void integersComeBack(@ForAll long value) {
        assertThat(roundTrip(LongNode.valueOf(value), DataType.BIGINT).longValue())
                .isEqualTo(value);
    }

    @Property(seed = "1", tries = 300)
    void decimalsComeBack(@ForAll long digits, @ForAll @IntRange(min = -40, max = 40) int scale) {
        BigDecimal value = BigDecimal.valueOf(digits, scale);
        assertThat(roundTrip(DecimalNode.valueOf(value), DataType.NUMERIC).decimalValue())
                .isEqualByComparingTo(value);
    }

    @Property(seed = "1", tries = 200)
    void aStringComesBackAsTextAndAsJson(@ForAll String text) {
        assertThat(roundTrip(TextNode.valueOf(text), DataType.TEXT).textValue()).isEqualTo(text);
        assertThat(roundTrip(TextNode.valueOf(text), DataType.JSONB).textValue())
                .isEqualTo(text);
    }

    @Property(seed = "1", tries = 100)
    void bytesComeBack(@ForAll byte[] bytes) {
        assertThat(Literals.bytes(Literals.ofBytes(bytes))).isEqualTo(bytes);
    }

    @Property(seed = "1", tries = 100)
    void aUuidHasOneSpelling(@ForAll long high, @ForAll long low) {
        String uuid = new UUID(high, low).toString();
        assertThat(Literals.toJson(uuid.replace("-", "").toUpperCase(Locale.ROOT), DataType.UUID)
                        .textValue())
                .isEqualTo(uuid);
    }

    @Property(seed = "1", tries = 3000)
    void anyTextIsRefusedWithA400OrReadAsAValueThatComesBack(
            @ForAll("nearValues") String text, @ForAll("types") DataType type) {
        JsonNode value;
        try {
            value = Literals.toJson(text, type);
        } catch (Failure failure) {
            assertThat(failure.status()).isEqualTo(400);
            return;
        }
        assertThat(roundTrip(value, type)).isEqualTo(value);
    }

    private static JsonNode roundTrip(JsonNode value, DataType type) {
        return Literals.toJson(Literals.of(value, type), type);
    }
}
