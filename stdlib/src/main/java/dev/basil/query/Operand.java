package dev.basil.query;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;

/** What a column is compared with. */
public sealed interface Operand {
    /** Text from a URL, which takes the column's type. */
    record Text(String text) implements Operand {}

    /** A value from a script or a body. */
    record Data(JsonNode value) implements Operand {}

    /** A value as the database stores it, to which no domain's representation applies. */
    record Stored(JsonNode value) implements Operand {}

    /** The list of {@code in}, {@code (any)} or {@code (all)}. */
    record Items(List<Operand> items) implements Operand {}

    /** A column of the row around an {@link Condition.Exists}. */
    record Outer(String column) implements Operand {}

    /** Another column of the same row. */
    record Sibling(String column) implements Operand {}

    /** Something that the caller's verified token says. */
    record Claim(String name) implements Operand {}

    /** The place of a value that has been taken out of a query, so that one plan can serve for any. */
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
