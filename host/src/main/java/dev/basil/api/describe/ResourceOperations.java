package dev.basil.api.describe;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.api.describe.JsonSchemas.Use;
import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.model.access.Policy;
import dev.basil.plan.AccessRules;
import dev.basil.plan.Viewer;
import dev.basil.schema.field.Definition;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.FieldType;
import dev.basil.util.text.Json;
import dev.basil.web.route.RestProtocol;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Describes a resource's requests and responses, with only the fields that the viewer may use. */
record ResourceOperations(Resource resource, Viewer viewer, ObjectNode schemas, RestProtocol protocol) {
    private static final Set<String> RESERVED_PARAMS =
            Set.of("select", "order", "limit", "offset", "cursor", "and", "or", "columns", "on_conflict");

    void describe(Operation operation, String method, String path) {
        if (path.endsWith("/:relation")) {
            operation.json().put("summary", "Read the rows that are related to one of " + resource.name());
            operation.sharedParameters("select", "order", "limit", "cursor");
            operation.response(200, "The related rows, or the one related row", Json.object());
            return;
        }
        boolean item = path.endsWith("/:id");
        String verb = requireNonNull(
                Map.of("GET", "Read", "POST", "Create", "PUT", "Replace", "PATCH", "Change", "DELETE", "Delete")
                        .get(method));
        operation.json().put("summary", verb + (item ? " one of " : " ") + resource.name());
        operation.sharedParameters("select", "prefer");
        if (item) {
            operation.sharedParameters(method.equals("GET") ? "ifNoneMatch" : "ifMatch");
            operation.response(404, "There is no such row", Operation.reference("schemas", "Error"));
        } else if (!method.equals("POST")) {
            filters(operation);
        }
        switch (method) {
            case "GET" -> read(operation, item);
            case "POST" -> create(operation);
            case "DELETE" -> operation.response(204, "Deleted", null);
            default -> change(operation, item, method.equals("PUT") ? Use.CREATE : Use.CHANGE);
        }
    }

    private void read(Operation operation, boolean item) {
        if (!item) {
            operation.sharedParameters("order", "limit", "offset");
            resource.params().keySet().forEach(name -> operation.parameter("query", name, JsonSchemas.text(), false));
        }
        if (!item && protocol == RestProtocol.API) {
            operation.sharedParameters("cursor");
        }
        operation.response(
                200,
                item ? "The row" : "A page of rows",
                item ? schema(Use.READ) : JsonSchemas.arrayOf(schema(Use.READ)));
    }

    private void create(Operation operation) {
        operation.sharedParameters("onConflict", "idempotencyKey");
        operation.body(oneOrMany(schema(Use.CREATE)));
        operation.response(
                201,
                "Created",
                protocol == RestProtocol.API ? oneOrMany(schema(Use.READ)) : JsonSchemas.arrayOf(schema(Use.READ)));
    }

    private void change(Operation operation, boolean item, Use use) {
        operation.body(schema(use));
        operation.response(200, "What was stored", item ? schema(Use.READ) : JsonSchemas.arrayOf(schema(Use.READ)));
        operation.response(204, "Changed", null);
    }

    private void filters(Operation operation) {
        operation.sharedParameters("or", "and");
        fields(Use.READ)
                .map(Field::name)
                .filter(name ->
                        !RESERVED_PARAMS.contains(name) && !resource.params().containsKey(name))
                .forEach(name -> operation
                        .parameter("query", name, JsonSchemas.text(), false)
                        .put("description", "A filter, such as eq.1, in.(1,2), ilike.*a* or is.null"));
    }

    private JsonNode schema(Use use) {
        String sanitized = resource.name().replaceAll("[^\\w-]", "_");
        String name = (sanitized.equals(resource.name()) && !sanitized.endsWith("Error")
                        ? sanitized
                        : sanitized + Integer.toHexString(resource.name().hashCode()))
                + (use == Use.READ ? "" : "." + use.name().toLowerCase(Locale.ROOT));
        schemas.set(name, JsonSchemas.object(fields(use), use));
        return Operation.reference("schemas", name);
    }

    private Stream<Field> fields(Use use) {
        return visible(resource.table(), viewer, use);
    }

    /** Returns the table's fields that the viewer may read for {@code READ}, or may write for any other use. */
    static Stream<Field> visible(Table table, Viewer viewer, Use use) {
        AccessRules accessRules = new AccessRules(table, viewer);
        Policy policy = table.options().policy();
        return table.definition().fields().values().stream()
                .filter(field -> use == Use.READ
                        ? !accessRules.hides(field.name())
                        : !accessRules.forbids(field.name())
                                && (policy == null || !policy.set().containsKey(field.name())))
                .map(field -> table.parts().containsKey(field.name())
                        ? withReadableFields(field, table.parts().get(field.name()), viewer)
                        : field);
    }

    /** Returns a document's field with its nested objects reduced to the fields that the viewer may read. */
    private static Field withReadableFields(Field field, Table part, Viewer viewer) {
        if (field.type() instanceof FieldType.ListOf list) {
            return field.withType(
                    new FieldType.ListOf(withReadableFields(requireNonNull(list.element()), part, viewer)));
        }
        Map<String, Field> shown = new LinkedHashMap<>();
        visible(part, viewer, Use.READ).forEach(inner -> shown.put(inner.name(), inner));
        return field.withType(new FieldType.ObjectOf(new Definition(part.name(), shown)));
    }

    private static JsonNode oneOrMany(JsonNode schema) {
        return Json.object().set("oneOf", Json.array().add(schema).add(JsonSchemas.arrayOf(schema)));
    }
}
