package dev.basil.graphql;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.access.Action;
import dev.basil.config.Config;
import dev.basil.config.Graphql;
import dev.basil.error.ErrorCode;
import dev.basil.model.Resource;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.rest.ResourceAccess;
import dev.basil.route.Call;
import dev.basil.text.Json;
import graphql.schema.DataFetchingEnvironment;

/** One operation as it runs: each root field is one query or mutation, and together they keep within one cost. */
final class Operation {
    /** What a statement costs before it has any row. */
    private static final int ROOT_COST = 500;

    private final Config config;
    private final Graphql settings;
    private final ResourceAccess access;
    private final boolean mayWrite;
    private double cost;

    Operation(Config config, Graphql settings, Call call) {
        this.config = config;
        this.settings = settings;
        this.access = new ResourceAccess(config, call);
        this.mayWrite = !call.request().onlyReads();
    }

    JsonNode answer(Root root, DataFetchingEnvironment field) {
        Shape shape = root.shape();
        Root.Kind kind = root.kind();
        Resource resource = requireNonNull(shape.resource);
        JsonNode arguments = Json.MAPPER.valueToTree(field.getArguments());
        Inputs inputs = new Inputs(config.grammar());
        Selections selections = new Selections(config, settings, inputs);
        long rows = kind.givesList()
                ? Math.min(
                        resource.page().max(),
                        Math.max(
                                0,
                                arguments.path("limit").asLong(resource.page().standard())))
                : 1;
        Query selected = !shape.isReadable()
                ? null
                : kind == Root.Kind.AGGREGATE
                        ? selections.aggregates(shape, field.getSelectionSet(), 1)
                        : selections.rows(shape, field.getSelectionSet(), 1, (double) rows);
        cost += Math.min(ROOT_COST, settings.cost() / 100) + selections.cost();
        if (cost > settings.cost()) {
            throw ErrorCode.LIMIT_EXCEEDED
                    .failure("The operation asks for more than " + settings.cost() + " values (graphql.cost)")
                    .withHint("Give lower limits, or select less.");
        }
        Condition id = kind.takesId() ? shape.table.withId(arguments.path("id")) : Condition.always();
        JsonNode result = kind.action == Action.READ
                ? access.read(
                        resource,
                        inputs.shaped(requireNonNull(selected), shape, arguments)
                                .narrowed(id))
                : access.write(
                        resource,
                        kind.action,
                        mutation(
                                root,
                                id.and(inputs.where(shape, arguments.path("where"))),
                                inputs.data(shape, arguments.path("data"))),
                        selected);
        return kind.givesList() || selected == null ? result : result.path(0);
    }

    private Mutation mutation(Root root, Condition where, JsonNode data) {
        if (!mayWrite) {
            throw ErrorCode.METHOD_NOT_ALLOWED.failure("A mutation must be sent by POST");
        }
        Mutation.Payload payload = new Mutation.Payload(data, false);
        if (root.kind().action == Action.CREATE) {
            return new Mutation.Insert(payload, null);
        }
        if (!root.kind().takesId()
                && (where.nodes().anyMatch(Condition.always()::equals)
                        || where.comparisons().findAny().isEmpty())) {
            throw ErrorCode.BAD_REQUEST
                    .failure("The filter has an empty part, and so could reach every row")
                    .withHint("A variable that was not given leaves its part of a filter empty.");
        }
        return root.kind().action == Action.UPDATE
                ? new Mutation.Update(where, payload)
                : new Mutation.Delete(where, false);
    }
}
