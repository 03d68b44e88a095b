package dev.basil.web.route;

import static java.util.Objects.requireNonNull;

import dev.basil.db.Session;
import dev.basil.engine.service.RequestOptions;
import dev.basil.engine.service.ResourceService;
import dev.basil.model.Model;
import dev.basil.model.RequestCallbacks;
import dev.basil.model.access.Caller;
import dev.basil.model.access.RuntimePermissions;
import dev.basil.plan.Viewer;
import dev.basil.util.text.Json;
import dev.basil.web.http.Request;
import java.time.ZoneId;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;

/**
 * Everything that a handler needs for one request, including the caller and a database session.
 *
 * @param scripts creates the site's script callbacks for a call
 * @param services the services that outlive the request
 */
public record Call(
        Request request,
        Map<String, String> params,
        Caller caller,
        RuntimePermissions permissions,
        Model model,
        Router router,
        Session session,
        Function<Call, RequestCallbacks> scripts,
        RateLimitCharges charges,
        CallServices services) {
    /** Returns a path parameter, which the route must declare. */
    public String param(String name) {
        return requireNonNull(params.get(name), name);
    }

    public Call withRequest(Request other) {
        return withRequest(other, params);
    }

    /** Returns a call for another request by the same caller in the same session, with its own path parameters. */
    public Call withRequest(Request other, Map<String, String> otherParams) {
        return new Call(other, otherParams, caller, permissions, model, router, session, scripts, charges, services);
    }

    public Viewer viewer() {
        return Viewer.of(caller, Viewer.AccessMode.CLIENT, scripts.apply(this), permissions);
    }

    /**
     * Parses the {@code Prefer} header.
     *
     * @throws dev.basil.util.error.Failure if it asks for strict handling and has an unknown preference
     */
    public Preferences preferences() {
        return Preferences.parse(request.header("Prefer").orElse(""), services.allowsRollback());
    }

    /** Returns the service through which the caller reads and writes rows. */
    public ResourceService resources() {
        return resources(preferences());
    }

    /** Like {@link #resources()}, for a handler that has already parsed the preferences. */
    public ResourceService resources(Preferences preferences) {
        Viewer viewer =
                viewer().withZone(preferences.find("timezone").map(ZoneId::of).orElse(null));
        return new ResourceService(
                services.resources(),
                model,
                session,
                viewer,
                new RequestOptions(preferences.has("tx", "rollback"), this::sqlSettings));
    }

    private Map<String, String> sqlSettings() {
        Map<String, String> settings = new LinkedHashMap<>();
        settings.put("request.method", request.method());
        settings.put("request.path", request.path().replaceFirst("^" + RestProtocol.REST_PREFIX, ""));
        settings.put(
                "request.headers",
                Json.MAPPER.valueToTree(request.headers().all()).toString());
        settings.put(
                "request.cookies",
                Json.MAPPER.valueToTree(request.headers().cookies()).toString());
        return settings;
    }
}
