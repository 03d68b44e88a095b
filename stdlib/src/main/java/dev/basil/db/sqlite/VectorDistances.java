package dev.basil.db.sqlite;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The distances of pgvector, between JSON arrays of numbers. */
final class VectorDistances {
    private VectorDistances() {}

    /** Returns null where the distance is undefined, as the angle to a vector of zeros is. */
    static @Nullable Double distance(String kind, String leftJson, String rightJson) {
        double[] left = read(leftJson);
        double[] right = read(rightJson);
        if (left.length != right.length) {
            throw new Failure(400, "22000", "different vector dimensions " + left.length + " and " + right.length);
        }
        double distance = switch (kind) {
            case "l1_distance" ->
                IntStream.range(0, left.length)
                        .mapToDouble(i -> Math.abs(left[i] - right[i]))
                        .sum();
            case "l2_distance" ->
                Math.sqrt(IntStream.range(0, left.length)
                        .mapToDouble(i -> (left[i] - right[i]) * (left[i] - right[i]))
                        .sum());
            case "ip_distance" -> -dot(left, right);
            default -> 1 - Math.max(-1, Math.min(1, dot(left, right) / Math.sqrt(dot(left, left) * dot(right, right))));
        };
        return Double.isNaN(distance) ? null : distance;
    }

    private static double dot(double[] left, double[] right) {
        return IntStream.range(0, left.length)
                .mapToDouble(i -> left[i] * right[i])
                .sum();
    }

    private static double[] read(String json) {
        return Json.tryParse(json)
                .filter(list ->
                        list.isArray() && !list.isEmpty() && list.valueStream().allMatch(JsonNode::isNumber))
                .orElseThrow(() -> ErrorCode.INVALID_VALUE.failure("A vector is a list of numbers, such as [1,2,3]"))
                .valueStream()
                .mapToDouble(JsonNode::doubleValue)
                .toArray();
    }
}
