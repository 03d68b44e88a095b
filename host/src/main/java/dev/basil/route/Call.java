package dev.basil.route;

import static java.util.Objects.requireNonNull;

import dev.basil.access.Caller;
import dev.basil.access.Standing;
import dev.basil.database.Session;
import dev.basil.http.Request;
import dev.basil.model.Callbacks;
import dev.basil.model.Model;
import dev.basil.pipeline.Pipeline;
import dev.basil.plan.Viewer;
import java.util.Map;
import java.util.function.Function;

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
        Function<Call, Callbacks> scripts) {
    /** A parameter that the route's path has. */
    public String param(String name) {
        return requireNonNull(params.get(name), name);
    }

    public Pipeline pipeline(Viewer.Reach reach) {
        return new Pipeline(model, session, new Viewer(caller, reach, scripts.apply(this), standing, null));
    }
}
