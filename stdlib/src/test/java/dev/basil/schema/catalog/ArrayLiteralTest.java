package dev.basil.schema.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArrayLiteralTest {
    @Provide
    Arbitrary<String> awkward() {
        return Arbitraries.of("{", "}", ",", "\"", "\\", " ", "\n", "NULL", "a", "1", "🌿")
                .list()
                .ofMaxSize(8)
                .map(parts -> String.join("", parts));
    }

    @Provide
    Arbitrary<List<String>> texts() {
        return awkward().injectNull(0.1).list().ofMaxSize(5);
    }

    @Property(seed = "1", tries = 500)
    void textsAndNullsComeBackAsWritten(@ForAll("texts") List<String> texts) {
        JsonNode array = Json.MAPPER.valueToTree(texts);
        assertThat(ArrayLiteral.read(ArrayLiteral.write(array, DataType.TEXT), DataType.TEXT))
                .isEqualTo(array);
    }

    @Property(seed = "1", tries = 200)
    void nestedIntegersComeBackAsWritten(@ForAll long first, @ForAll long second) {
        ArrayNode array =
                Json.array().add(Json.array().add(first)).add(Json.array().add(second));
        assertThat(ArrayLiteral.read(ArrayLiteral.write(array, DataType.BIGINT), DataType.BIGINT))
                .isEqualTo(array);
    }

    @Property(seed = "1", tries = 1000)
    void anyTextIsReadOrRefusedWithA400(@ForAll("awkward") String inside) {
        try {
            assertThat(ArrayLiteral.read("{" + inside + "}", DataType.TEXT).size())
                    .isLessThanOrEqualTo(inside.length());
        } catch (Failure failure) {
            assertThat(failure.status()).isEqualTo(400);
        }
    }

    @Test
    void onlyABareNullIsNull() {
        assertThat(ArrayLiteral.read("{ a b , null, \"NULL\", N\\ULL}", DataType.TEXT))
                .hasToString("[\"a b\",null,\"NULL\",\"NULL\"]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a", "{a", "{a,}", "{,}", "{a}}", "{\"a}", "{\"a\"b}", "{{{{{{{a}}}}}}}"})
    void aMalformedLiteralIsRefused(String text) {
        assertThatThrownBy(() -> ArrayLiteral.read(text, DataType.TEXT))
                .hasMessageContaining("malformed array literal");
    }
}
