package dev.basil.web.route;

import static java.util.stream.Collectors.joining;

import dev.basil.query.Read;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.web.http.Response;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The preferences in a {@code Prefer} header. If one is given twice, the first value wins. */
public final class Preferences {
    /** The known preferences and their valid values, in the order in which {@code Preference-Applied} lists them. */
    private static final Map<String, Predicate<String>> KNOWN = new LinkedHashMap<>();

    private static final Set<String> ZONES = ZoneId.getAvailableZoneIds();
    private static final Preferences NONE = new Preferences(Map.of());

    static {
        KNOWN.put("resolution", Set.of("merge-duplicates", "ignore-duplicates")::contains);
        KNOWN.put("missing", Set.of("default", "null")::contains);
        KNOWN.put("return", Set.of("representation", "headers-only", "minimal")::contains);
        KNOWN.put("count", Set.of("exact", "planned", "estimated")::contains);
        KNOWN.put("tx", Set.of("commit", "rollback")::contains);
        KNOWN.put("handling", Set.of("strict", "lenient")::contains);
        KNOWN.put("timezone", ZONES::contains);
        KNOWN.put("max-affected", Pattern.compile("\\d{1,18}").asMatchPredicate());
    }

    private final Map<String, String> values;

    private Preferences(Map<String, String> values) {
        this.values = values;
    }

    /**
     * Parses the header. The {@code tx} preference is ignored unless {@code mayEndTransaction} is set.
     *
     * @throws Failure if a preference is unknown and the header asks for strict handling
     */
    public static Preferences parse(String header, boolean mayEndTransaction) {
        if (header.isEmpty()) {
            return NONE;
        }
        Map<String, String> values = new HashMap<>();
        List<String> invalid = new ArrayList<>();
        for (String token : header.split(",", -1)) {
            String[] parts = token.strip().split("\\s*=\\s*", 2);
            String name = parts[0].toLowerCase(Locale.ROOT);
            String value = parts.length < 2 ? "" : parts[1].replace("\"", "");
            if (KNOWN.getOrDefault(name, any -> false).test(value)) {
                values.putIfAbsent(name, value);
            } else if (!token.isBlank()) {
                invalid.add(token.strip());
            }
        }
        if (!mayEndTransaction) {
            values.remove("tx");
        }
        if (!"strict".equals(values.get("handling"))) {
            values.remove("max-affected");
        } else if (!invalid.isEmpty()) {
            throw ErrorCode.INVALID_PREFERENCE
                    .failure("Invalid preferences given with handling=strict")
                    .withDetails("Invalid preferences: " + String.join(", ", invalid));
        }
        return new Preferences(values);
    }

    public boolean has(String name, String value) {
        return value.equals(values.get(name));
    }

    public Optional<String> find(String name) {
        return Optional.ofNullable(values.get(name));
    }

    /** @throws Failure if more rows were affected than the client allows */
    public void checkAffected(long rows) {
        if (find("max-affected").filter(max -> rows > Long.parseLong(max)).isPresent()) {
            throw ErrorCode.TOO_MANY_AFFECTED
                    .failure("Query result exceeds max-affected preference constraint")
                    .withDetails("The query affects " + rows + " rows");
        }
    }

    /** Returns the requested kind of count, or null for none. An estimated count is exact up to {@code threshold}. */
    public Read.@Nullable Count count(int threshold) {
        return switch (values.getOrDefault("count", "")) {
            case "exact" -> Read.Count.EXACT;
            case "planned" -> Read.Count.PLANNED;
            case "estimated" -> new Read.Count(threshold);
            default -> null;
        };
    }

    /** Sets {@code Preference-Applied} to the requested preferences that always apply or are in {@code applied}. */
    public Response acknowledge(Response response, String... applied) {
        if (values.isEmpty()) {
            return response;
        }
        List<String> followed = Stream.concat(Stream.of("count", "tx", "handling", "timezone"), Stream.of(applied))
                .toList();
        String header = KNOWN.keySet().stream()
                .filter(name -> followed.contains(name) && values.containsKey(name))
                .map(name -> name + "=" + values.get(name))
                .collect(joining(", "));
        return header.isEmpty() ? response : response.with("Preference-Applied", header);
    }

    /** Returns these preferences without one that the route does not follow. */
    public Preferences without(String name) {
        Map<String, String> rest = new HashMap<>(values);
        rest.remove(name);
        return new Preferences(rest);
    }
}
