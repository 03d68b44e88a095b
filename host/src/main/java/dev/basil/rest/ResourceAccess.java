package dev.basil.rest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.LongNode;
import dev.basil.access.Action;
import dev.basil.config.Config;
import dev.basil.http.Response;
import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.pipeline.Written;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.query.Read;
import dev.basil.route.Call;
import dev.basil.text.Json;
import org.jspecify.annotations.Nullable;

/** Reads and writes resources for a door that is not REST, under the same gates, scopes, limits, cache and database role. */
public final class ResourceAccess {
    private final Exchange exchange;
    private final Call call;

    public ResourceAccess(Config config, Call call) {
        this.call = call;
        this.exchange = new Exchange(config, call, Door.API, null);
    }

    /** The rows as a JSON array. */
    public JsonNode read(Resource resource, Query asked) {
        Table table = admit(resource, Action.READ);
        Query query =
                exchange.config().rest().admit(asked).withWindow(resource.page().fit(asked.window()));
        return Json.parse(new RequestTransaction(exchange)
                .read(() -> Response.json(
                        200,
                        exchange.pipeline()
                                .read(table, Read.of(query), call.cacheFor(resource))
                                .json()))
                .body());
    }

    /** The rows that were written, in the shape of {@code returning}; with none, their number. */
    public JsonNode write(Resource resource, Action action, Mutation mutation, @Nullable Query returning) {
        Table table = admit(resource, action);
        return Json.parse(new RequestTransaction(exchange)
                .write(() -> {
                    Written written = exchange.pipeline()
                            .write(
                                    table,
                                    mutation,
                                    returning == null
                                            ? null
                                            : exchange.config().rest().admit(returning));
                    return returning == null
                            ? Response.json(200, LongNode.valueOf(written.affected()))
                            : Response.json(200, written.rows().json());
                })
                .body());
    }

    private Table admit(Resource resource, Action action) {
        resource.check(call.caller(), action);
        call.host().routeOf(resource).ifPresent(call.charges()::begin);
        return exchange.target(resource).table();
    }
}
