package dev.basil.graphql;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.basil.access.Action;
import dev.basil.catalog.Catalog;
import dev.basil.catalog.Column;
import dev.basil.catalog.DataType;
import dev.basil.config.Config;
import dev.basil.plan.Types;
import dev.basil.query.Aggregate;
import dev.basil.query.Operator;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes the schema of some shapes in GraphQL's own language. */
final class SchemaText {
    private static final String COMMON = """
            scalar JSON
            enum Direction { ASC DESC ASC_NULLS_FIRST DESC_NULLS_LAST }
            enum WriteMode { diff replace append }
            input Distance { field: String!, operator: String!, to: JSON!, direction: Direction }
            """;

    private final Config config;
    private final Catalog catalog;
    private final StringBuilder text = new StringBuilder(COMMON);

    /** Columns that take the same operators share one filter type, named after the first of them. */
    private final Map<List<String>, String> filters = new HashMap<>();

    private SchemaText(Config config, Catalog catalog) {
        this.config = config;
        this.catalog = catalog;
    }

    static String of(Config config, Catalog catalog, List<Shape> shapes, Map<String, Root> roots) {
        SchemaText schema = new SchemaText(config, catalog);
        shapes.stream().filter(Shape::isReadable).forEach(schema::output);
        shapes.stream().filter(Shape::takesInput).forEach(schema::input);
        Function<Boolean, List<String>> fields = reads -> roots.entrySet().stream()
                .filter(root -> (root.getValue().kind().action == Action.READ) == reads)
                .map(root -> root.getKey() + signature(root.getValue()))
                .toList();
        schema.define(
                "type Query",
                fields.apply(true).isEmpty() ? Stream.of("_nothing: Boolean") : fields.apply(true).stream());
        if (!fields.apply(false).isEmpty()) {
            schema.define("type Mutation", fields.apply(false).stream());
        }
        return schema.text.toString();
    }

    /** A caller who may write and not read is told only how many rows were written. */
    private static String signature(Root root) {
        Root.Kind kind = root.kind();
        String name = root.shape().name;
        Stream<@Nullable String> arguments = Stream.of(
                kind.takesId() ? "id: ID!" : null,
                kind == Root.Kind.LIST
                        ? listArguments(name)
                        : kind == Root.Kind.AGGREGATE
                                ? "where: " + name + "Where"
                                : kind.givesList() && kind.action != Action.CREATE ? "where: " + name + "Where!" : null,
                kind == Root.Kind.CREATE_MANY
                        ? "data: [" + name + "Input!]!"
                        : kind.takesData() ? "data: " + name + "Input!" : null);
        String result = !root.shape().isReadable()
                ? "Int"
                : kind == Root.Kind.AGGREGATE ? name + "Aggregate" : kind.givesList() ? "[" + name + "!]" : name;
        return arguments.filter(Objects::nonNull).collect(joining(", ", "(", "): ")) + result;
    }

    private static String listArguments(String name) {
        return "where: " + name + "Where, orderBy: [" + name + "Order!], limit: Int, offset: Int";
    }

    private void output(Shape shape) {
        Stream<String> edges = shape.readableEdges().flatMap(edge -> {
            String target = edge.getValue().target().name;
            return edge.getValue().toOne()
                    ? Stream.of(edge.getKey() + ": " + target)
                    : Stream.of(
                                    edge.getKey() + "(" + listArguments(target) + "): [" + target + "!]!",
                                    edge.getKey() + "Aggregate(where: " + target + "Where): " + target + "Aggregate")
                            .limit(config.rest().aggregates() ? 2 : 1);
        });
        define("type " + shape.name, Stream.concat(members(shape.readable, SchemaText::scalar), edges));
        define(
                "input " + shape.name + "Where",
                Stream.of(
                                members(shape.readable, this::filter),
                                shape.readableEdges()
                                        .map(edge -> edge.getKey() + ": "
                                                + edge.getValue().target().name + "Where"),
                                Stream.of(
                                        "_and: [" + shape.name + "Where!]",
                                        "_or: [" + shape.name + "Where!]",
                                        "_not: " + shape.name + "Where"))
                        .flatMap(members -> members));
        define(
                "input " + shape.name + "Order",
                Stream.of(
                                members(shape.readable, type -> "Direction"),
                                shape.readableEdges()
                                        .filter(edge -> edge.getValue().toOne())
                                        .map(edge -> edge.getKey() + ": "
                                                + edge.getValue().target().name + "Order"),
                                Stream.of(Inputs.DISTANCE + ": Distance"))
                        .flatMap(members -> members));
        List<String> functions = new ArrayList<>(List.of("count: Int!"));
        List<String> sums = members(fitting(shape, type -> type.kind().isNumber()), type -> "Float")
                .toList();
        List<String> extremes = members(
                        fitting(
                                shape,
                                type -> Types.fit(Aggregate.MIN, type)
                                        && !scalar(type).matches("JSON|\\[.*")),
                        SchemaText::scalar)
                .toList();
        if (!sums.isEmpty()) {
            define("type " + shape.name + "Sums", sums.stream());
            Stream.of("sum", "avg").forEach(function -> functions.add(function + ": " + shape.name + "Sums"));
        }
        if (!extremes.isEmpty()) {
            define("type " + shape.name + "Extremes", extremes.stream());
            Stream.of("min", "max").forEach(function -> functions.add(function + ": " + shape.name + "Extremes"));
        }
        define("type " + shape.name + "Aggregate", functions.stream());
    }

    private void input(Shape shape) {
        Stream<String> nested = shape.nestingEdges()
                .flatMap(edge -> Stream.of(
                        edge.getKey() + ": [" + edge.getValue().target().name + "Input!]",
                        edge.getKey() + "Mode: WriteMode"));
        define(
                "input " + shape.name + "Input",
                Stream.of(members(shape.writable, SchemaText::scalar), nested, Stream.of("_delete: Boolean"))
                        .flatMap(members -> members));
    }

    private String filter(DataType type) {
        String own = scalar(type);
        List<String> members = Stream.concat(
                        Stream.of("isNull: Boolean"),
                        config.operators().all().stream()
                                .filter(operator -> operator != Operator.IS
                                        && Types.isAvailable(operator, catalog)
                                        && Types.fit(operator, type))
                                .map(operator -> operator.word() + ": "
                                        + switch (operator.family()) {
                                            case ORDERING -> own;
                                            case MEMBERSHIP -> "[" + own + "]";
                                            case PATTERN, SEARCH -> "String";
                                            case SUBSTRING -> type.is(DataType.Kind.TEXT) ? "String" : "JSON";
                                            default -> "JSON";
                                        }))
                .toList();
        return filters.computeIfAbsent(members, any -> {
            String stem = type.is(DataType.Kind.TEXT) || !own.matches("String|JSON")
                    ? own.replaceFirst("^\\[+(\\w+).*", "$1List")
                    : type.kind().name();
            String name = Shape.legal(stem, candidate -> filters.containsValue(candidate + "Filter")) + "Filter";
            define("input " + name, members.stream());
            return name;
        });
    }

    private static Map<String, Column> fitting(Shape shape, Predicate<DataType> fits) {
        Map<String, Column> columns = new LinkedHashMap<>(shape.readable);
        columns.values().removeIf(column -> !fits.test(column.type()));
        return columns;
    }

    private static Stream<String> members(Map<String, Column> columns, Function<DataType, String> type) {
        return columns.entrySet().stream()
                .map(column ->
                        column.getKey() + ": " + type.apply(column.getValue().type()));
    }

    private static String scalar(DataType type) {
        return type.conversions().toJson() != null
                ? "JSON"
                : switch (type.kind()) {
                    case INTEGER -> "Int";
                    case FLOAT, DECIMAL -> "Float";
                    case BOOLEAN -> "Boolean";
                    case ARRAY -> "[" + scalar(requireNonNull(type.element())) + "]";
                    case JSON, COMPOSITE, ANY, OTHER -> "JSON";
                    default -> "String";
                };
    }

    private void define(String head, Stream<String> members) {
        String body = members.collect(joining("\n  ", " {\n  ", "\n}\n"));
        text.append(head).append(body);
    }
}
