package dev.basil.query;

import java.util.List;

/** A column and an optional path into its JSON value, such as {@code data->phones->0->>number}. */
public record FieldPath(String column, List<Step> steps) {
    /**
     * One step of the path. {@code asText} means {@code ->>}, and {@code index} means that the key is an array index.
     */
    public record Step(String key, boolean index, boolean asText) {}

    public static FieldPath of(String column) {
        return new FieldPath(column, List.of());
    }

    /** Returns the last name in the path, which is the value's key in the response unless it has an alias. */
    public String lastName() {
        return steps.stream().filter(step -> !step.index()).map(Step::key).reduce(column, (earlier, later) -> later);
    }
}
