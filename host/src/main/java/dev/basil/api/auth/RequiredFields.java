package dev.basil.api.auth;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.FieldType;
import dev.basil.schema.field.Validation;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import dev.basil.web.http.Body;
import java.util.List;
import java.util.stream.Stream;

/** Reads the required string fields of a request body for Basil's built-in routes. */
final class RequiredFields {
    private RequiredFields() {}

    /**
     * Returns the fields' values in the order of their names.
     *
     * @throws Failure 400 naming each field that is missing or is not a string
     */
    static List<String> of(Body body, String... names) {
        JsonNode given = body.isEmpty() ? Json.object() : body.data();
        Validation validation = new Validation(false);
        for (String name : names) {
            validation.value(
                    Field.of(name, FieldType.Plain.STRING, true),
                    name,
                    given.has(name) ? given.path(name) : NullNode.getInstance());
        }
        validation.finish();
        return Stream.of(names).map(name -> given.path(name).asText()).toList();
    }
}
