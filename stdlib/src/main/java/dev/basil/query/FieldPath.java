package dev.basil.query;

import java.util.List;

/** A column, and the steps into its JSON: {@code data->phones->0->>number}. */
public record FieldPath(String column, List<Step> steps) {
    /** One arrow. {@code asText} is {@code ->>}; {@code index} marks a key that is a position in an array. */
    public record Step(String key, boolean index, boolean asText) {}

    public static FieldPath of(String column) {
        return new FieldPath(column, List.of());
    }

    /** The key under which the value is returned when it has no alias: the last name in the path. */
    public String lastName() {
        return steps.stream().filter(step -> !step.index()).map(Step::key).reduce(column, (earlier, later) -> later);
    }
}
