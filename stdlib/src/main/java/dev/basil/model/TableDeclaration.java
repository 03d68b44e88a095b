package dev.basil.model;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.error.ErrorCode;
import dev.basil.schema.Definition;
import dev.basil.text.Options;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What a site says about one table.
 *
 * @param definition null for a table that exists already and is only bound
 * @param fields options for the columns of such a table
 */
public record TableDeclaration(String name, @Nullable Definition definition, JsonNode fields) {
    public static final String RESERVED_PREFIX = "_basil_";

    public static TableDeclaration read(String name, @Nullable Definition definition, JsonNode json) {
        if (name.toLowerCase(Locale.ROOT).startsWith(RESERVED_PREFIX)) {
            throw ErrorCode.SITE.failure("Table names that start with " + RESERVED_PREFIX + " are Basil's own");
        }
        if (definition != null) {
            Definition.checkName(name, "The table name");
        }
        Options options =
                Options.of(json, "Table \"" + name + "\"", definition == null ? List.of("fields") : List.of());
        return new TableDeclaration(name, definition, options.get("fields"));
    }

    TableDeclaration withDefinition(Definition resolved) {
        return new TableDeclaration(name, resolved, fields);
    }
}
