package dev.basil.plan;

import dev.basil.access.Caller;
import dev.basil.model.Resource;
import dev.basil.query.Condition;
import java.util.function.Function;

/**
 * On whose behalf a plan is made.
 *
 * @param scopes gives the condition that a resource's scope script makes of the current request
 */
public record Viewer(Caller caller, Reach reach, Function<Resource, Condition> scopes) {
    /** Which other tables a query may name. */
    public enum Reach {
        /** The site's own code chose the names: any table. */
        SCRIPT,
        /** A client chose them: only resources that it could reach directly. */
        CLIENT,
        /** A whole schema is served: its relations, with the database's grants deciding. */
        SCHEMA
    }

    public static Viewer script(Caller caller) {
        return new Viewer(caller, Reach.SCRIPT, resource -> Condition.always());
    }

    public Viewer withReach(Reach other) {
        return new Viewer(caller, other, scopes);
    }
}
