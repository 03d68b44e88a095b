package dev.basil.route;

import static java.util.Objects.requireNonNull;

import dev.basil.access.Caller;
import dev.basil.access.Standing;
import dev.basil.database.Session;
import dev.basil.http.Request;
import dev.basil.model.Callbacks;
import dev.basil.model.Model;
import dev.basil.model.Resource;
import dev.basil.pipeline.Pipeline;
import dev.basil.pipeline.ResultCache;
import dev.basil.plan.Viewer;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One request on its way through a handler, with the caller and their use of the database.
 *
 * @param scripts gives the site's callbacks as they answer for a call
 */
public record Call(
        Request request,
        Map<String, String> params,
        Caller caller,
        Standing standing,
        Model model,
        Session session,
        Function<Call, Callbacks> scripts,
        Charges charges,
        Host host) {
    /** A parameter that the route's path has. */
    public String param(String name) {
        return requireNonNull(params.get(name), name);
    }

    public Call withRequest(Request other) {
        return new Call(other, params, caller, standing, model, session, scripts, charges, host);
    }

    public Pipeline pipeline(Viewer.Reach reach) {
        return new Pipeline(model, session, Viewer.of(caller, reach, scripts.apply(this), standing));
    }

    /** The cache, if this read of the resource may use it. A transaction may have written, or taken a database role. */
    public ResultCache.@Nullable Use cacheFor(@Nullable Resource resource) {
        return resource == null || resource.cache() == null || session.inTransaction()
                ? null
                : host.cache().use(resource.cache());
    }
}
