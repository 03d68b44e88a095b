package dev.basil.db;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import dev.basil.db.sql.Dialect;
import dev.basil.plan.Expression;
import dev.basil.schema.catalog.DataType;
import dev.basil.util.text.Json;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A value for a placeholder of a site's SQL, read from the form in which {@code db.js} sends it. That is a bare primitive, <code>{items}</code> for an array, or <code>{value, type}</code> for any other object. */
record RawParameter(JsonNode sent) {
    /** A double holds every decimal of this many digits. */
    private static final int EXACT_DIGITS = 15;

    boolean isList() {
        return sent.has("items");
    }

    List<RawParameter> items() {
        return sent.path("items").valueStream().map(RawParameter::new).toList();
    }

    /** Returns the value to give the JDBC driver. An array or an object is bound as its JSON text. */
    @Nullable
    Object bound(Dialect dialect) {
        JsonNode value = json();
        return switch (sent.path("type").asText()) {
            case "bytes" -> stored(value, DataType.BYTEA, dialect);
            // SQLite compares instants as text, so one is spelled as a table would store it.
            case "instant" -> dialect.instantText(value.asText().replaceFirst("(\\.000|0*)Z$", "+00:00"));
            default -> plain(value, dialect);
        };
    }

    private JsonNode json() {
        if (isList()) {
            return Json.array().addAll(items().stream().map(RawParameter::json).toList());
        }
        if (!sent.isObject()) {
            return sent;
        }
        return sent.has("value") ? sent.path("value") : NullNode.getInstance();
    }

    private static @Nullable Object plain(JsonNode value, Dialect dialect) {
        if (value.isNull()) {
            return null;
        }
        if (value.isBoolean()) {
            return value.booleanValue();
        }
        if (!value.isNumber()) {
            return Json.text(value);
        }
        if (value.isIntegralNumber() && value.canConvertToLong()) {
            return value.longValue();
        }
        BigDecimal number = value.decimalValue();
        boolean isDouble = number.precision() <= EXACT_DIGITS
                || (Double.isFinite(number.doubleValue())
                        && BigDecimal.valueOf(number.doubleValue()).compareTo(number) == 0);
        return isDouble
                ? (Object) number.doubleValue()
                : stored(value, DataType.decimal(number.precision(), number.scale()), dialect);
    }

    private static @Nullable Object stored(JsonNode value, DataType type, Dialect dialect) {
        return dialect.bound(Expression.Literal.of(value, type)).bindings().get(0);
    }
}
