package dev.basil.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.util.text.Json;
import java.net.http.HttpResponse;
import java.util.Comparator;

/** A response, and what a test expects of it. */
public record Answer(String request, HttpResponse<byte[]> response) {
    /** 1.50 and 1.5 are the same number, and the databases spell it differently. */
    private static final Comparator<JsonNode> BY_VALUE = (left, right) -> left.isNumber() && right.isNumber()
            ? left.decimalValue().compareTo(right.decimalValue())
            : left.equals(right) ? 0 : 1;

    public static JsonNode lenient(String json) {
        return TestSite.unchecked(() -> Json.MAPPER
                .reader()
                .withFeatures(JsonReadFeature.ALLOW_SINGLE_QUOTES, JsonReadFeature.ALLOW_UNQUOTED_FIELD_NAMES)
                .readTree(json));
    }

    public static boolean same(JsonNode left, JsonNode right) {
        return left.equals(BY_VALUE, right);
    }

    public int status() {
        return response.statusCode();
    }

    public String text() {
        return new String(response.body(), UTF_8);
    }

    public JsonNode json() {
        return Json.tryParse(text()).orElseThrow(() -> new AssertionError(this + " is not JSON"));
    }

    /** Null when there is none. */
    public String header(String name) {
        return response.headers().firstValue(name).orElse(null);
    }

    public Answer expect(int status) {
        assertThat(status()).as("%s", this).isEqualTo(status);
        return this;
    }

    /** Expects the status and exactly this JSON. */
    public Answer expect(int status, String json) {
        return expect(status).expectAt("", json);
    }

    /** Expects this JSON at a pointer such as /error/message. */
    public Answer expectAt(String pointer, String json) {
        assertThat(same(json().at(pointer), lenient(json)))
                .withFailMessage(() -> this + "\nexpected at '" + pointer + "': " + lenient(json))
                .isTrue();
        return this;
    }

    public Answer expectHeader(String name, String value) {
        assertThat(header(name)).as("%s of %s", name, this).isEqualTo(value);
        return this;
    }

    /** Expects Basil's envelope with this message. */
    public Answer expectError(int status, String message) {
        return expect(status).expectAt("/error/message", Json.quote(message));
    }

    public Answer expectErrorWith(int status, String part) {
        assertThat(expect(status).json().at("/error/message").asText())
                .as("%s", this)
                .contains(part);
        return this;
    }

    @Override
    public String toString() {
        return "%.300s gave %d %.2000s".formatted(request, status(), text());
    }

    /** Expects these faults of validation in any order, each as its field, a space and its code. */
    public void expectFaults(int status, String... faults) {
        assertThat(expect(status)
                        .json()
                        .path("errors")
                        .valueStream()
                        .map(error -> error.path("field").asText() + " "
                                + error.path("code").asText()))
                .as("%s", this)
                .containsExactlyInAnyOrder(faults);
    }
}
