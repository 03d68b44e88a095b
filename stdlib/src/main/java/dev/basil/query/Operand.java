package dev.basil.query;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;

/** What a column is compared with. */
public sealed interface Operand {
    /** Text from a URL, which is interpreted as the column's type. */
    record Text(String text) implements Operand {}

    /** A value from a script or a body. */
    record Data(JsonNode value) implements Operand {}

    /** A value in the form that the database stores, so a domain's custom representation is not applied to it. */
    record Stored(JsonNode value) implements Operand {}

    /** The list of values for {@code in}, {@code (any)} or {@code (all)}. */
    record Items(List<Operand> items) implements Operand {}

    /** A column of the outer row, for use inside a {@link Condition.Exists}. */
    record Outer(String column) implements Operand {}

    /** Another column of the same row. */
    record Sibling(String column) implements Operand {}

    /** A claim of the caller's verified token. */
    record Claim(String name) implements Operand {}

    /** The database's time when the statement runs. */
    record Now() implements Operand {}

    /** A placeholder for a value that was extracted from a query, so that one plan can be reused with other values. */
    record Slot(int index) implements Operand {}

    /** The right side of {@code is}. */
    enum Truth implements Operand {
        NULL,
        NOT_NULL,
        TRUE,
        FALSE,
        UNKNOWN
    }
}
