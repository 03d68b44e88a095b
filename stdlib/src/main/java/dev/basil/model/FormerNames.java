package dev.basil.model;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.schema.field.Definition;
import dev.basil.util.text.Options;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a table and its columns used to be called, as their {@code was} options say.
 *
 * @param columns the former name of each column that has one, by its present name
 */
public record FormerNames(@Nullable String table, Map<String, String> columns) {
    static final String OPTION = "was";
    static final FormerNames NONE = new FormerNames(null, Map.of());

    /** @throws Failure if a former name is malformed, is still in use, or is claimed twice */
    static FormerNames read(String table, Options options, JsonNode fields, Definition definition) {
        Map<String, String> columns = new LinkedHashMap<>();
        fields.forEachEntry((name, field) -> {
            if (hasFormerNameWithin(field)) {
                throw options.mistake("was renames a column, and nothing inside " + name);
            }
            if (field.has(OPTION)) {
                String former = name(field.path(OPTION), options, name + "'s was");
                if (definition.fields().containsKey(former) || columns.containsValue(former)) {
                    throw options.mistake(name + " cannot take over \"" + former + "\", which "
                            + (columns.containsValue(former)
                                    ? "another field takes over"
                                    : "is still the name of a field")
                            + ". Remove was once every database has been renamed.");
                }
                columns.put(name, former);
            }
        });
        String former = options.has(OPTION) ? name(options.get(OPTION), options, OPTION) : null;
        if (former != null
                && (former.equals(table)
                        || former.toLowerCase(Locale.ROOT).startsWith(TableDeclaration.RESERVED_PREFIX))) {
            throw options.mistake("was must name another table of the site, not \"" + former + "\"");
        }
        return new FormerNames(former, Collections.unmodifiableMap(columns));
    }

    private static String name(JsonNode given, Options options, String what) {
        if (!given.isTextual()) {
            throw options.mistake(what + " must be the former name, not " + given);
        }
        Definition.checkName(given.textValue(), "The former name");
        return given.textValue();
    }

    private static boolean hasFormerNameWithin(JsonNode field) {
        return Stream.concat(
                        Stream.ofNullable(field.get("of")), field.path("fields").valueStream())
                .anyMatch(inner -> inner.has(OPTION) || hasFormerNameWithin(inner));
    }
}
