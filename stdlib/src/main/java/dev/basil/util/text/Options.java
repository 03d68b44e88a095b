package dev.basil.util.text;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.Spelling;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** An options object that a site's author wrote. An unknown key or a value of the wrong type is an error. */
public final class Options {
    private final JsonNode json;
    private final String owner;

    private Options(JsonNode json, String owner) {
        this.json = json;
        this.owner = owner;
    }

    /** Reads {@code json}, which may be absent. {@code owner} names it in messages. */
    public static Options of(JsonNode json, String owner, Collection<String> known) {
        Options options = new Options(json, owner);
        if (!json.isObject() && !json.isMissingNode() && !json.isNull()) {
            throw options.mistake("the options must be an object");
        }
        for (String key : Json.keys(json)) {
            if (!known.contains(key)) {
                throw options.mistake("unknown option \"" + key + "\". " + Spelling.advice(key, known));
            }
        }
        return options;
    }

    public static Options of(JsonNode json, String owner, String... known) {
        return of(json, owner, List.of(known));
    }

    public boolean has(String key) {
        return json.has(key);
    }

    /** Returns the unchecked value, or a missing node if the option is absent. */
    public JsonNode get(String key) {
        return json.path(key);
    }

    public Options nested(String key, String... known) {
        return of(get(key), owner + ", " + key, known);
    }

    public boolean flag(String key, boolean fallback) {
        return typed(key, JsonNode::isBoolean, "true or false")
                .map(JsonNode::booleanValue)
                .orElse(fallback);
    }

    public Optional<String> text(String key) {
        return typed(key, JsonNode::isTextual, "a string").map(JsonNode::textValue);
    }

    public Optional<BigDecimal> number(String key) {
        return typed(key, JsonNode::isNumber, "a number").map(JsonNode::decimalValue);
    }

    public Optional<Integer> count(String key, int min) {
        return typed(key, value -> value.isInt() && value.intValue() >= min, "a whole number, " + min + " or more")
                .map(JsonNode::intValue);
    }

    public Optional<Duration> duration(String key) {
        return text(key)
                .map(text -> Quantities.duration(text)
                        .orElseThrow(() -> mistake(key + " must be a duration such as \"30s\" or \"1m\"")));
    }

    /** Returns a list of strings, given as an array or as comma-separated text. It is empty if the option is absent. */
    public List<String> names(String key) {
        if (get(key).isTextual()) {
            return Stream.of(get(key).textValue().split(",")).map(String::strip).toList();
        }
        return typed(
                        key,
                        value -> value.isArray() && value.valueStream().allMatch(JsonNode::isTextual),
                        "a list of strings")
                .map(list -> list.valueStream().map(JsonNode::textValue).toList())
                .orElse(List.of());
    }

    /** Returns the enum constant that the option names, ignoring case and word separators. */
    public <E extends Enum<E>> Optional<E> choice(String key, Class<E> type) {
        Map<String, E> choices = new HashMap<>();
        for (E constant : type.getEnumConstants()) {
            choices.put(normalise(constant.name()), constant);
        }
        return text(key)
                .map(text -> Optional.ofNullable(choices.get(normalise(text)))
                        .orElseThrow(() -> mistake(
                                "unknown " + key + " \"" + text + "\". " + Spelling.advice(text, choices.keySet()))));
    }

    public Failure mistake(String message) {
        return ErrorCode.SITE.failure(owner + ": " + message);
    }

    private static String normalise(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[ _-]", "");
    }

    private Optional<JsonNode> typed(String key, Predicate<JsonNode> test, String expected) {
        if (has(key) && !test.test(get(key))) {
            throw mistake(key + " must be " + expected + ", not " + get(key));
        }
        return Optional.ofNullable(json.get(key));
    }
}
