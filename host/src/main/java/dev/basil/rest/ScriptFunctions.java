package dev.basil.rest;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.error.ErrorCode;
import dev.basil.http.Response;
import dev.basil.query.Operators;
import dev.basil.route.Call;
import dev.basil.route.Route;
import dev.basil.syntax.Param;
import dev.basil.text.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Serves the modules of {@code api/rpc} at {@code /rest/v1/rpc} too, where a client expects JSON whatever they return. */
public final class ScriptFunctions {
    public static final String FOLDER = "/api/rpc/";

    private ScriptFunctions() {}

    public static Route route(Route module) {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        for (String method : List.of("GET", "POST")) {
            module.endpoint(method)
                    .ifPresent(endpoint -> endpoints.put(
                            method, new Route.Endpoint(endpoint.gate(), call -> answer(call, endpoint.handler()))));
        }
        return new Route(
                Door.REST_PREFIX + "/rpc/" + module.path().substring(FOLDER.length()),
                module.source(),
                module.limit(),
                endpoints);
    }

    /** The parameters of a GET are the script's arguments. Those of a POST could only be meant to shape its result. */
    private static Response answer(Call call, Route.Handler handler) {
        for (Param param : call.request().params()) {
            if (!call.request().onlyReads()
                    && Arguments.shapesResult(param, Operators.STANDARD)
                    && !param.equals(new Param("select", "*"))) {
                throw ErrorCode.BAD_REQUEST
                        .failure("The result of a script cannot be selected from, filtered, ordered or limited, as '"
                                + param.name() + "' asks")
                        .withHint("Send it as an argument, and apply it in the script.");
            }
        }
        return asJson(call, handler.handle(call));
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
