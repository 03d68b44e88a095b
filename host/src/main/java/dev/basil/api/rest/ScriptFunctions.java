package dev.basil.api.rest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.partitioningBy;

import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.query.Operators;
import dev.basil.query.parser.Param;
import dev.basil.util.text.Json;
import dev.basil.web.http.Request;
import dev.basil.web.http.Response;
import dev.basil.web.route.Call;
import dev.basil.web.route.HandlerDescription;
import dev.basil.web.route.RestProtocol;
import dev.basil.web.route.Route;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Also serves the modules in {@code api/rpc} under {@code /rest/v1/rpc}, where clients expect JSON whatever a module
 * returns.
 */
final class ScriptFunctions {
    static final String FOLDER = "/api/rpc/";

    private ScriptFunctions() {}

    static Route route(Operators operators, Route module) {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        for (String method : List.of("GET", "POST")) {
            module.endpoint(method)
                    .ifPresent(endpoint -> endpoints.put(
                            method,
                            new Route.Endpoint(
                                    endpoint.gate(),
                                    call -> handle(operators, call, endpoint.handler()),
                                    null,
                                    HandlerDescription.NONE,
                                    endpoint.authenticates())));
        }
        return new Route(
                RestProtocol.REST_PREFIX + "/rpc/" + module.path().substring(FOLDER.length()),
                module.source(),
                module.limit(),
                endpoints);
    }

    /**
     * Runs the script. The parameters of a GET are its arguments. The parameters of a POST that select, filter, order
     * or page the result are hidden from the script, because its own table calls would otherwise apply the paging too.
     */
    private static CompletableFuture<Response> handle(Operators operators, Call call, Route.AsyncHandler handler) {
        if (call.request().onlyReads()) {
            return handler.start(call)
                    .thenApply(response -> asJson(call, response).varying("Accept"));
        }
        Map<Boolean, List<Param>> partitioned = call.request().params().stream()
                .collect(partitioningBy(param ->
                        Arguments.appliesToResult(param, operators) && !param.equals(new Param("select", "*"))));
        List<Param> resultParams = partitioned.getOrDefault(true, List.of());
        if (resultParams.isEmpty()) {
            return handler.start(call).thenApply(response -> asJson(call, response));
        }
        ResultQuery query = ResultQuery.parse(RestRequest.ofResource(call, RestProtocol.POSTGREST), resultParams);
        Request scriptRequest = call.request().withParams(partitioned.getOrDefault(false, List.of()));
        return handler.start(call.withRequest(scriptRequest))
                .thenApply(response -> asJson(call, query.apply(response)));
    }

    private static Response asJson(Call call, Response response) {
        String type = response.header("Content-Type").orElse("");
        if (type.equals(Response.TEXT)
                || response.header("Content-Security-Policy").equals(Optional.of("sandbox"))) {
            return response.withBody(
                    Response.JSON,
                    Json.quote(new String(response.body(), UTF_8)).getBytes(UTF_8));
        }
        boolean wantsOne = call.request().header("Accept").orElse("").startsWith("application/vnd.pgrst.object");
        if (wantsOne
                && type.equals(Response.JSON)
                && response.status() < 300
                && Json.parse(response.body()) instanceof ArrayNode rows) {
            Format.OBJECT.checkCount(rows.size());
            return response.withBody(Format.OBJECT.contentType(), Json.bytes(rows.path(0)));
        }
        return response;
    }
}
