package dev.basil.api.graphql;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.text.Json;
import graphql.GraphQLContext;
import graphql.execution.CoercedVariables;
import graphql.language.ArrayValue;
import graphql.language.BooleanValue;
import graphql.language.EnumValue;
import graphql.language.FloatValue;
import graphql.language.IntValue;
import graphql.language.ObjectValue;
import graphql.language.StringValue;
import graphql.language.Value;
import graphql.language.VariableReference;
import graphql.schema.Coercing;
import graphql.schema.CoercingParseLiteralException;
import graphql.schema.CoercingParseValueException;
import graphql.schema.GraphQLScalarType;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A GraphQL scalar whose values stay JSON nodes, so that 64-bit integers and long decimals lose no precision. */
record JsonScalar(String expected, Predicate<JsonNode> accepts) implements Coercing<JsonNode, Object> {
    static Stream<GraphQLScalarType> all() {
        return Stream.of(
                type(
                        "Int",
                        "a whole number of up to 64 bits",
                        value -> value.isNumber() && value.canConvertToExactIntegral() && value.canConvertToLong()),
                type("Float", "a number", JsonNode::isNumber),
                type("JSON", "any JSON value", value -> true));
    }

    @Override
    public Object serialize(Object value, GraphQLContext context, Locale locale) {
        return value;
    }

    @Override
    public JsonNode parseValue(Object given, GraphQLContext context, Locale locale) {
        return Optional.of(Json.MAPPER.<JsonNode>valueToTree(given))
                .filter(accepts)
                .orElseThrow(() -> new CoercingParseValueException("Expected " + expected));
    }

    @Override
    public JsonNode parseLiteral(Value<?> given, CoercedVariables variables, GraphQLContext context, Locale locale) {
        return Optional.of(json(given, variables))
                .filter(accepts)
                .orElseThrow(() -> new CoercingParseLiteralException("Expected " + expected));
    }

    private static JsonNode json(Value<?> literal, CoercedVariables variables) {
        if (literal instanceof ObjectValue object) {
            ObjectNode members = Json.object();
            object.getObjectFields().forEach(field -> members.set(field.getName(), json(field.getValue(), variables)));
            return members;
        }
        if (literal instanceof ArrayValue array) {
            ArrayNode items = Json.array();
            array.getValues().forEach(item -> items.add(json(item, variables)));
            return items;
        }
        return Json.MAPPER.valueToTree(
                literal instanceof VariableReference variable ? variables.get(variable.getName()) : plain(literal));
    }

    private static @Nullable Object plain(Value<?> literal) {
        if (literal instanceof IntValue whole) {
            return whole.getValue();
        }
        if (literal instanceof FloatValue number) {
            return number.getValue();
        }
        if (literal instanceof BooleanValue truth) {
            return truth.isValue();
        }
        return literal instanceof StringValue text
                ? text.getValue()
                : literal instanceof EnumValue word ? word.getName() : null;
    }

    private static GraphQLScalarType type(String name, String expected, Predicate<JsonNode> accepts) {
        return GraphQLScalarType.newScalar()
                .name(name)
                .description("Holds " + expected + ".")
                .coercing(new JsonScalar(expected, accepts))
                .build();
    }
}
